% What a user of clingo would write for a CPDAG: line/2, arc/2, and the knowledge below.
#defined arc/2. #defined direct/2. #defined ancestor/2.
{ edge(A,B); edge(B,A) } = 1 :- line(A,B).
sibling(A,B; B,A) :- line(A,B).
% In a chordal component with no v-structure, any directed cycle implies a directed triangle.
:- edge(A,C), edge(B,C), A < B, not sibling(A,B).
:- edge(A,B), edge(B,C), edge(C,A), A < B, A < C.
step(A,B) :- edge(A,B), ancestor(_,_).
step(A,B) :- arc(A,B).
reach(X,X) :- ancestor(X,_).
reach(X,B) :- reach(X,A), step(A,B).
:- ancestor(X,Y), not reach(X,Y).
:- direct(A,B), not edge(A,B).
#show edge/2.
