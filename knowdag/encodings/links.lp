% The DAGs that some arcs can form, in place of dags.lp, where the skeleton is not fixed.
% Facts: may(A,B,C) for an arc that may be used, at the cost C; linked(A,B) if the two
% must be adjacent; worth(A,B,C) if it costs C that they are not.
#defined may/3. #defined linked/2. #defined worth/3.

% generate
{ edge(A,B) } :- may(A,B,_).

% define
alone(S,A) :- member(S,A), #count { B : member(S,B) } = 1.

% test
:- linked(A,B), not edge(A,B), not edge(B,A).
:- edge(A,B), edge(B,A).
#edge (A,B) : edge(A,B).
% These three follow from the rest, but a solver would learn them one path at a time.
:- alone(S,A), reach(S,A).
:- alone(T,A), reach(T,B), reach(S,A), not reach(S,B).
:- alone(T,A), reach(T,B), member(S,A), not reach(S,B).

#minimize { C,A,B : edge(A,B), may(A,B,C), C > 0 }.
#minimize { C,A,B,apart : worth(A,B,C), not edge(A,B), not edge(B,A) }.

% show
#show edge/2.
