% The DAG in which the least weight of statements fails.
% Facts: statement(I,F) if statement I is formula F, weight(I,W) if it may fail, and
% one_of(K,I) if at least one statement of selection K must hold.
#defined statement/2. #defined weight/2. #defined selection/1. #defined one_of/2.

% define
kept(I) :- statement(I,F), holds(F).

% test
:- statement(I,_), not weight(I,_), not kept(I).
:- selection(K), not kept(I) : one_of(K,I).
#minimize { W,I : weight(I,W), not kept(I) }.

% show
#show kept/1.
