% The MAGs of a graph with circles, from the definitions.
% Facts: mark(A,B,M) for the mark M (tail, arrow or circle) at B on its edge to A, and
% any_collider if colliders that the graph does not show are allowed. For a formula F:
%   some_arrowhead(F,A,B)   F holds if A *-> B
%   some_spouses(F,A,B)     F holds if any one of these edges is A <-> B
%   some_collider(F,B,Y)    F holds if B is a collider with order, on its way to Y
#defined mark/3. #defined any_collider/0.
#defined some_arrowhead/3. #defined some_spouses/3. #defined some_collider/3.

% generate
{ edge(A,B) } :- mark(B,A,circle).

% define: edge(A,B) is A -> B, and head(A,B) is A *-> B
adjacent(A,B) :- mark(A,B,_).
edge(A,B) :- mark(B,A,tail).
head(A,B) :- adjacent(A,B), not edge(B,A), not mark(A,B,tail).
spouses(A,B) :- head(A,B), head(B,A).
ancestor(A,B) :- edge(A,B).
ancestor(A,C) :- ancestor(A,B), edge(B,C).

% A path from X to Q on which each later node collides, and is an ancestor of X or Y.
inducing(X,Y,Q) :- head(X,Q), ancestor(Q,Y), X != Y, not adjacent(X,Y).
inducing(X,Y,R) :- inducing(X,Y,Q), spouses(Q,R), ancestor(R,X).
inducing(X,Y,R) :- inducing(X,Y,Q), spouses(Q,R), ancestor(R,Y).

% Triples with order (Ali, Richardson and Spirtes 2009): unshielded, or at the end of a
% discriminating path whose colliders have order.
ordered(A,B,C) :- adjacent(A,B), adjacent(B,C), A != C, not adjacent(A,C).
ordered(Q,B,Y) :- ordered(P,Q,Y), edge(Q,Y), collider(P,Q,B), adjacent(B,Y).
collider(A,B,C) :- ordered(A,B,C), head(A,B), head(C,B).
collider(C,B,A) :- collider(A,B,C).
collides(B,Y) :- ordered(A,B,Y), head(A,B), head(Y,B).

holds(F) :- some_arrowhead(F,A,B), head(A,B).
holds(F) :- some_spouses(F,A,B), spouses(A,B).
holds(F) :- some_collider(F,B,Y), collides(B,Y).

% test: ancestral, maximal, and no collider with order but the graph's
:- ancestor(A,A).
:- head(B,A), ancestor(A,B).
:- inducing(X,Y,Q), head(Y,Q).
:- not any_collider, collides(B,Y), mark(Y,B,circle).

% show
#show edge/2.
#show head/2.
