site_name: vidtrack
strict: true
use_directory_urls: false  # so that site/index.html works without a server
exclude_docs: |
  *.py
  __pycache__/
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another site
  navigation_depth: 2
extra_css: [site.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - Walkthroughs:
      - walkthroughs/door.md
      - walkthroughs/shop.md
      - walkthroughs/study.md
      - walkthroughs/python.md
  - Reference:
      - reference/commands.md
      - reference/settings.md
      - reference/scene.md
      - reference/recordings.md
      - reference/cameras.md
      - reference/input-files.md
      - reference/results.md
      - reference/batch.md
      - reference/evaluate.md
      - reference/python.md
  - Monitoring reference:
      - reference/watch.md
      - reference/alerts.md
      - reference/service.md
      - reference/api.md
  - Behaviour reference:
      - reference/kinds.md
      - reference/relations.md
      - reference/identities.md
      - reference/routines.md
      - reference/model-files.md
      - reference/markov-logic.md
  - Method:
      - method/tracking.md
      - method/kinds.md
      - method/reasoning.md
  - Figures:
      - figures/tracking.md
      - figures/speed.md
      - figures/kinds.md
      - figures/monitor.md
      - figures/reasoning.md
      - reference/benchmarks.md
