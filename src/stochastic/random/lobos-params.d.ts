declare module 'lobos/js/dist/lobos-params.js' {
  const tables: { load(name: string): string };
  export default tables;
}
