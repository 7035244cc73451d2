// The package has no types of its own. This is all that we use of it.
declare module "picomatch" {
  export default function picomatch(globs: string[], options: { dot: boolean }): (path: string) => boolean;
}
