- id: reconciler-validate
  name: reconciler validate
  description: Checks the specs, offline. Pass other paths than specs/ in args.
  entry: reconciler validate
  language: python
  # Specs extend each other and name template files, so any change checks them all.
  pass_filenames: false
  always_run: true
