input: { path: sites.csv, id: id }
objective: { type: module, path: distinct-tags.mjs, columns: [tags], monotone: true }
constraints:
  - { type: module, path: at-most.mjs, options: { max: 5 } }
