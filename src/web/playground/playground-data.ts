/** What the playground's page is given. */
export interface PlaygroundData {
  /** The disk to start from; otherwise an empty one. Each line of the page's attachment is a piece of it, gzipped. */
  readonly disk?: { readonly name: string; readonly length: number } | undefined;
}
