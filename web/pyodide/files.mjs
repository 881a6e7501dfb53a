/**
 * Writes into Python's file system, which keeps the arrays that it is given.
 * @param {import("pyodide").PyodideAPI["FS"]} disk @param {string} folder @param {Record<string, Uint8Array>} files
 */
export function writeFiles(disk, folder, files) {
  const paths = Object.keys(files).map((path) => `${folder}/${path}`);
  for (const parent of new Set(paths.map((path) => path.slice(0, path.lastIndexOf("/"))))) disk.mkdirTree(parent);
  const options = /** @type {object} */ ({ canOwn: true });
  for (const [path, data] of Object.entries(files)) disk.writeFile(`${folder}/${path}`, data, options);
}
