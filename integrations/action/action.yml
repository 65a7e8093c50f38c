name: sxhc
description: Turns a static site into self-extracting pages, bundles or one file, or checks the deployed site

inputs:
  site:
    description: The folder that the generator wrote.
    default: _site
  out:
    description: Write the built site to this folder. By default the site is converted in place.
  binary:
    description: An sxhc binary to use. By default one is compiled from the action's source and cached.
  config:
    description: A settings file other than sxhc.toml.
  base-url:
    description: The site's address or path, such as /repo/.
  goal:
    description: What to make smaller, traffic or storage.
  delivery:
    description: How a page reaches the browser, one of shell, worker and bundle.
  entry-pages:
    description: With bundles, what stays at each packed page's address, one of all, anchors and none.
  current:
    description: With bundles, what stays plain. Give auto, none, or folders of the site, one a line.
  max-size:
    description: Fail if the built folder takes more bytes than this.
  prefetch:
    description: When the page that a link leads to is fetched, one of press, hover and none.
  allow:
    description: Convert despite these guesses, named by their codes, one a line or with commas.
  codec:
    description: site or classic.
  host:
    description: >-
      One of github-pages, gitlab-pages, cloudflare, netlify, vercel, s3, file and device, or just
      what the host compresses with, one of gzip, brotli and none.
  visit:
    description: The pages that a visitor reads, or all.
  payload:
    description: beside or inline.
  fallback:
    description: What a visitor without JavaScript gets, notice or copy.
  all:
    description: Whether to convert pages that do not pay, true or false.
  minify:
    description: Whether to minify pages first, true or false.
  no-convert:
    description: Whether to skip the conversion, true or false.
  model:
    description: A model file to reuse. It is written if it is missing.
  precompress:
    description: Compressed siblings to write, such as gzip,brotli.
  archive:
    description: Also pack the original site into this file.
  include:
    description: Work only on pages that match these globs, one a line.
  exclude:
    description: Leave pages that match these globs as they are, one a line.
  report:
    description: Write the report to these .html or .json files, one a line.
  # These three choose another job. Their default tells one that was left out from an expression
  # that came out empty.
  bundle:
    description: Whether to pack the site's old versions into bundles, as `sxhc bundle` does, true or false.
    default: "false"
  single-file:
    description: Write the whole site as this one HTML file, and leave its folder as it is.
    default: "false"
  verify:
    description: >-
      The address of a deployed site, or with `browser` a built folder or a single file. The action
      then checks it, and converts nothing.
    default: "false"
  start:
    description: The first page of the single file.
  not-found:
    description: The page of the single file that answers for addresses with no file.
  embed-outside:
    description: >-
      `true` stores in the single file what pages load from public HTTPS hosts. A list of hosts
      allows those hosts too.
  verify-pages:
    description: The most pages to check.
  browser:
    description: >-
      With `verify`, whether to compare the built site with the original in the runner's Chrome,
      true or false. The inputs host, base-url, config and report then apply to that check.

outputs:
  site:
    description: The folder to upload.
    value: ${{ steps.main.outputs.site }}
  file:
    description: The single file that was written.
    value: ${{ steps.main.outputs.file }}
  pages:
    description: The number of pages.
    value: ${{ steps.main.outputs.pages }}
  converted:
    description: The number of converted pages.
    value: ${{ steps.main.outputs.converted }}
  original-bytes:
    description: The stored size of the pages before the build.
    value: ${{ steps.main.outputs.original-bytes }}
  stored-bytes:
    description: The stored size of the pages and the added files after it.
    value: ${{ steps.main.outputs.stored-bytes }}
  visit-ratio:
    description: A visit's bytes on the wire, over what they were.
    value: ${{ steps.main.outputs.visit-ratio }}
  problems:
    description: The number of problems that `verify` found.
    value: ${{ steps.main.outputs.problems }}
  report:
    description: The path of the JSON report.
    value: ${{ steps.main.outputs.report }}

# No expression stands in a script: inputs reach the code as data, through a variable.
runs:
  using: composite
  steps:
    - id: source
      if: inputs.binary == ''
      shell: bash
      run: node "$GITHUB_ACTION_PATH/source-hash.mjs" >> "$GITHUB_OUTPUT"
    - id: cache
      if: inputs.binary == ''
      uses: actions/cache@v5
      with:
        path: ${{ runner.temp }}/sxhc
        key: sxhc-${{ runner.os }}-${{ runner.arch }}-${{ steps.source.outputs.hash }}
    - if: inputs.binary == '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      # From its own folder, so that the site's repository cannot choose another toolchain.
      run: cd "$GITHUB_ACTION_PATH/../.." && cargo install --locked --path . --root "$RUNNER_TEMP/sxhc"
    - id: main
      shell: bash
      env:
        INPUTS: ${{ toJSON(inputs) }}
      run: node "$GITHUB_ACTION_PATH/main.mjs"
