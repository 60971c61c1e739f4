/** The other end of `callAlone`. */
const { module, name, values } = JSON.parse(process.argv[2]);
const exports = await import(module);
console.log(JSON.stringify(await exports[name](...values)));
