# The manual's site. build.py renders it in a copy, beside the pages.
project:
  type: website
  render: ["**/*.md", "*.md"]
  resources: ["files/**"]

website:
  title: runoff
  search: {location: sidebar, type: overlay}
  page-navigation: true
  sidebar:
    style: docked
    collapse-level: 1
    contents:
      - {text: Overview, href: index.md}
      - install.md
      - {text: Tutorial, href: tutorial.md}
      - section: How to
        contents:
          - how-to/read-a-file.md
          - how-to/apply-judgement.md
          - choosing.md
          - how-to/book-a-provision.md
          - quarterly-close.md
          - how-to/check-a-report.md
          - how-to/test-a-method.md
          - moving-over.md
      - section: The review
        contents:
          - input.md
          - settings.md
          - diagnostics.md
          - distribution.md
          - bridge.md
          - valuation.md
          - audit-trail.md
      - section: Methods
        contents:
          - methods/chain-ladder.md
          - methods/judgement.md
          - methods/part-periods.md
          - methods/priors.md
          - methods/curves.md
          - methods/paid-incurred.md
          - methods/stack.md
          - methods/glm.md
          - methods/correlated.md
          - methods/frequency-severity.md
          - methods/claims-handling.md
          - methods/multivariate.md
          - methods/dependence.md
          - methods/credibility.md
          - methods/trees.md
      - section: Studies
        contents:
          - studies/index.md
          - studies/lessons.md
          - studies/karatas2021.md
          - studies/yeldan2018.md
          - studies/arslan_altas.md
          - studies/karadag2014.md
          - studies/barlas2010.md
          - data.md
      - section: What was measured
        contents: [calibration.md, benchmarks.md]
      - section: Python reference
        contents:
          - api/reading.md
          - api/methods.md
          - api/reviews.md
          - api/classes.md
          - api/calibration.md
          - api/results.md
      - glossary.md
      - findings.md
      - architecture.md
      - changelog.md

format:
  html:
    theme: [default, style.scss]
    # As a code host reads Markdown: its anchors, and no citations, dollar maths or subscripts.
    from: markdown+gfm_auto_identifiers+lists_without_preceding_blankline-citations-tex_math_dollars-subscript-superscript-fancy_lists
    toc: true
    toc-depth: 3
    include-in-header: search-from-disk.html
    grid: {body-width: 900px, sidebar-width: 280px}
