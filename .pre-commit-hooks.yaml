- id: subsolve-prolog
  name: subsolve prolog
  description: Finds bugs in Prolog code. Needs `subsolve` on the PATH.
  entry: subsolve prolog --format concise
  language: system
  files: \.(pl|pro|prolog|plt)$
  # One run reads the project once, and uses every core.
  require_serial: true
