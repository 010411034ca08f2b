/** Imported `with { type: "bytes" }`, which also embeds the file in the compiled binary. */
declare module "*.noff" {
  const bytes: Uint8Array;
  export default bytes;
}
