% Which formulas hold in a DAG. Formulas and sets of nodes are numbered.
% Facts, for a formula F:
%   some_edge(F,A,B)   F holds if any one of these edges exists
%   some_path(F,S,B)   F holds if a directed path leads from set S to any one of these B
%   member(S,A)        node A is in set S
%   descent(F,A,T)     A is in tier T, and F holds if an edge leads to a lower tier
%   has_parent(F,A), has_child(F,A)   F holds if any one of these nodes has one
%   negation(F,G), option(F,G)        F is not G; F holds if any one of these G does
%   require(F)         only DAGs in which F holds are wanted
#defined some_edge/3. #defined some_path/3. #defined member/2. #defined descent/3.
#defined has_parent/2. #defined has_child/2. #defined negation/2. #defined option/2.
#defined require/1.

% define
reach(S,B) :- member(S,A), edge(A,B).
reach(S,B) :- reach(S,A), edge(A,B).

holds(F) :- some_edge(F,A,B), edge(A,B).
holds(F) :- some_path(F,S,B), reach(S,B).
holds(F) :- edge(A,B), descent(F,A,Later), descent(F,B,Earlier), Earlier < Later.
holds(F) :- has_parent(F,B), edge(_,B).
holds(F) :- has_child(F,A), edge(A,_).
holds(F) :- negation(F,G), not holds(G).
holds(F) :- option(F,G), holds(G).

% test
:- require(F), not holds(F).
