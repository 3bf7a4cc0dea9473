title: Tethered walkers
author: the tethered developers
copyright: "2026"
logo: book/_static/mark.svg
only_build_toc_files: true
exclude_patterns: [_build, ".*", README.md, CHANGELOG.md, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off" # The extension executed_notebooks runs them.

html:
  favicon: book/_static/mark.svg
  home_page_in_navbar: false # The mark leads there.

parse:
  myst_enable_extensions: [dollarmath]

sphinx:
  recursive_update: true
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    tools.site.addresses: .
    tools.site.book_figure: .
    tools.site.cross_references: .
    tools.site.download_button: .
    tools.site.equation_index: .
    tools.site.executed_notebooks: .
    tools.site.figure_cards: .
    tools.site.math_layout: .
    tools.site.no_thebe: .
    tools.site.reference_search: .
    tools.site.repository_links: .
    tools.site.site_address: .
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_additional_pages: { "404": 404.html }
    html_context: { default_mode: auto } # Left unset, the theme logs an error.
    html_css_files:
      - fonts/fonts.css
      - look.css
      - book.css
      - figures.css
      - landing.css
      - paper-map.css
      - questions.css
      - verdict.css
      - print.css
    html_js_files:
      - access.js
      - contents.js
      - print.js
      - questions.js
      - search-passage.js
      - unfold.js
    html_static_path: [book/_static]
    html_theme_options:
      logo: { text: Tethered walkers }
      navbar_persistent: [] # Otherwise search shows twice, and a phone's menu button is dead.
    # MathJax would measure the text's font for its size, perhaps before that font has come.
    mathjax3_config: { chtml: { matchFontHeight: false, scale: 1.05 } }
    myst_heading_anchors: 3
    nb_ipywidgets_js: {} # They would come from a CDN, and no page has live widgets.
    nb_merge_streams: true
    nb_render_markdown_format: myst
    templates_path: [book/_templates]
