export interface Block {
  language: string;
  title: string | undefined;
  text: string;
}

/** The fenced blocks of a Markdown page. */
export function blocksOf(markdown: string): Block[] {
  return [...markdown.matchAll(/^```(\w*)(?: title="(.*)")?\n([\s\S]*?)^```$/gm)].map(
    ([, language = "", title, text = ""]) => ({
      language,
      title,
      text,
    }),
  );
}
