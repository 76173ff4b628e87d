const program = await import('./cli/program.ts').catch((error) => {
  if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
  console.error('oh-my-claude is not built yet. Run "npm ci" in its folder, then try again.');
  process.exit(1);
});

await program.run(['install', ...process.argv.slice(2)]);

export {};
