// The game of `game.js` as a classic script, with only the globals that script tags give.
(async () => {
  const { ArcRotateCamera, Engine, HavokPlugin, HemisphericLight, MeshBuilder, PhysicsAggregate, Scene, Vector3 } =
    BABYLON;
  const engine = new Engine(document.querySelector('canvas'));
  const scene = new Scene(engine);
  new ArcRotateCamera('camera', 1.5, 1.4, 2.5, new Vector3(0, 0.5, 0), scene);
  new HemisphericLight('sky', Vector3.Up(), scene);
  const world = new SUPPLE.SuppleWorld(scene);
  const character = await world.load('column.supple.glb');
  const crowd = await SUPPLE.loadCrowd(world, 'column.supple.glb');
  await scene.whenReadyAsync();
  engine.runRenderLoop(() => scene.render());

  async function throwBall() {
    scene.enablePhysics(Vector3.Zero(), new HavokPlugin(true, await HavokPhysics()));
    const target = await world.load('column.supple.glb');
    SUPPLE.connectPhysics(target);
    SUPPLE.showDebug(world);
    const ball = MeshBuilder.CreateSphere('ball', { diameter: 0.2 }, scene);
    ball.position.set(-0.5, 0.8, 0);
    const { body } = new PhysicsAggregate(ball, BABYLON.PhysicsShapeType.SPHERE, { mass: 0.2 }, scene);
    body.setLinearVelocity(new Vector3(3, 0, 0));
    const deviations = Array.from({ length: 15 }, () => window.step(1) ?? target.deviation);
    return { deviation: Math.max(...deviations), bounced: body.getLinearVelocity().x < 0 };
  }

  window.supple = { scene, character, crowd, throwBall };
})();
