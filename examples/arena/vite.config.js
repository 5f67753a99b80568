export default {
  base: './',
  // Havok finds its WebAssembly beside its own file, so that file must stay where it is.
  optimizeDeps: { exclude: ['@babylonjs/havok'] },
  // Only because `supple` is linked from a clone, which has a Babylon.js of its own.
  resolve: { dedupe: ['@babylonjs/core', '@babylonjs/loaders'] },
};
