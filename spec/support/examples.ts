/** The fenced blocks of a Markdown page. */
export function blocksOf(markdown) {
  return [...markdown.matchAll(/^```(\w*)(?: title="(.*)")?\n([\s\S]*?)^```$/gm)].map(([, language, title, text]) => ({
    language,
    title,
    text,
  }));
}
