% The DAGs of a partially directed graph.
% Facts: arc(A,B) for a directed edge, line(A,B) for an undirected one, and
% any_v_structure if new v-structures are allowed.
#defined arc/2. #defined line/2. #defined any_v_structure/0.

% generate
{ edge(A,B); edge(B,A) } = 1 :- line(A,B).

% define
edge(A,B) :- arc(A,B).
adjacent(A,B; B,A) :- arc(A,B).
adjacent(A,B; B,A) :- line(A,B).
open(A,B; B,A) :- line(A,B).

% test
:- not any_v_structure, open(A,C), edge(A,C), edge(B,C), A != B, not adjacent(A,B).
#edge (A,B) : edge(A,B).

% show
#show edge/2.
