bake:
  image: node:22
  parallel: 4
  cache:
    key: supple-$CI_NODE_INDEX-of-$CI_NODE_TOTAL
    paths: [.supple-cache]
    when: always
  script:
    # Once, in your project: npm install ./supple-0.1.0.tgz, and commit that file. The "supple" on npm is an
    # unrelated package, which --no-install stops npx from fetching.
    - npm ci
    - >-
      npx --no-install supple bake assets -o baked --cache .supple-cache
      --shard $CI_NODE_INDEX/$CI_NODE_TOTAL
      --junit reports/junit-$CI_NODE_INDEX.xml --html reports/bake-$CI_NODE_INDEX.html
  artifacts:
    when: always
    paths: [baked, reports]
    reports:
      junit: reports/junit-*.xml
