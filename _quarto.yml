# Every report is rendered with these options, beside a copy of reports/style.
project:
  type: default

number-sections: true
number-depth: 2
html-table-processing: none

format:
  html:
    minimal: true
    theme: none
    template: report.html.template
    css: report.css
    pagetitle: runoff
    toc: true
    toc-depth: 2
    embed-resources: true
    html-math-method: mathml
  typst:
    shift-heading-level-by: 0
    template-partials: [page.typ, typst-show.typ]
    include-in-header: report.typ
