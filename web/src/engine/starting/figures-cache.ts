/** It does not end as a release's cache does, so it is not dropped with an old release. */
export const figuresCacheName = (scope: string) => `tonescope-${scope}-figures`;
