/** What the playground's page is given. */
export interface PlaygroundData {
  /** The disk to start from, with its image gzipped and in base64; otherwise an empty one. */
  readonly disk?: { readonly name: string; readonly image: string } | undefined;
}
