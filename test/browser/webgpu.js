/** Chromium's flags for WebGPU on its software renderer. */
export const WEBGPU = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
];

export const NO_WEBGPU = 'This browser has no WebGPU.';

export const hasWebGpu = (page) => page.evaluate(async () => Boolean(await navigator.gpu?.requestAdapter()));
