version: v2
lint:
  use:
    - STANDARD
    - COMMENTS
  ignore_only:
    COMMENT_FIELD:
      - eegtwin/v1/wire.proto
