title: "Every construct: a test report"
author:
  - {name: zqfirst Author, affiliation: [zqinstitute of Examples, Example University]}
  - {name: Second Author, affiliation: Example University}
  - A Working Group
publisher: zqpublisher of Examples
number: Report 2026/010
date: 2026-05-04
logo: [logo.png, chapters/zones.svg]
