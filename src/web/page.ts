// A page that stands alone: its style, its script and its data are all inside it.

/** The browser itself refuses to fetch anything. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

interface Bundle {
  readonly script: string;
  readonly style: string;
  /** The licences of the libraries in the script. */
  readonly notices: string;
}

/**
 * Whatever comes from a user goes in `data`, which the script puts on the page as text and never as markup.
 * `attachment` is lines of base64, which can be too many to hold in memory.
 */
export function* pageOf(
  title: string,
  { script, style, notices }: Bundle,
  data: unknown,
  attachment: Iterable<string> = [],
): Generator<string> {
  yield `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${style}</style>
</head>
<body>
<noscript><p>This page needs JavaScript.</p></noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
<script type="text/plain" id="attachment">`;
  yield* attachment;
  yield `</script>
<script type="module">${script.replace(/<(?=\/script|!--)/gi, "\\x3c")}</script>
<script type="text/plain" id="licences">
${notices.replace(/<(?=\/script|!--)/gi, "< ")}</script>
</body>
</html>
`;
}
