// Counting DAGs by trying every orientation, as a program for the harness:
//   knowdag crosscheck --program "node examples/count.js" --query count --kind ancestral

function count({ nodes, directed, undirected, matrix, knowledge }) {
  const marked = (a, b) => matrix[nodes.indexOf(a)][nodes.indexOf(b)];
  const reaches = (arcs, from, to) =>
    arcs.some(([a, b]) => a === from && (b === to || reaches(arcs, b, to)));
  const fits = (arcs, [a, b]) =>
    !reaches(arcs, b, a) && arcs.every(([c, d]) => d !== b || marked(a, c) || marked(c, a));
  let dags = [directed];
  for (const [a, b] of undirected)
    dags = dags.flatMap((arcs) =>
      [[a, b], [b, a]].filter((arc) => fits(arcs, arc)).map((arc) => [...arcs, arc]));
  return dags.filter((arcs) => knowledge.every((s) => reaches(arcs, s.tail, s.head))).length;
}

// The adapter: a line of JSON in, and a line of JSON out.
require("readline")
  .createInterface({ input: process.stdin })
  .on("line", (line) => console.log(JSON.stringify(count(JSON.parse(line)))));
