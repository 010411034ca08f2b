/** Imported `with { type: "text" }`, which also embeds the file in the compiled binary. */
declare module "*.md" {
  const text: string;
  export default text;
}
