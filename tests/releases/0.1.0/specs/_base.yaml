version: 1
policy:
  ignore: ["lists.test-*"]
