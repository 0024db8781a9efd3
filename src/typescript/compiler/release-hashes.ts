/**
 * Written by `npm run release-hashes`. For each release: the hash of its code as published, and as
 * Yarn 4 installs it, with a patch that does nothing outside Plug'n'Play.
 */
export const RELEASE_HASHES: Readonly<Record<string, readonly string[]>> = {
  "5.0.2": ["81ef679a8d0bd789", "1af587270b20010d"],
  "5.0.3": ["513cab16ef5da8a0", "56918ed9ad7fc7ce"],
  "5.0.4": ["783e0076bf69d2d9", "35e853d94f49732b"],
  "5.1.3": ["2de94fee7399e763", "db4054226bc08f25"],
  "5.1.5": ["aa3ca745156bc128", "4ce1b72af5f987a2"],
  "5.1.6": ["312b3e6e6da63877", "c0c8f478a835c55e"],
  "5.2.2": ["5fa48113ec40d396", "b54e347dd5e3baa4"],
  "5.3.2": ["7b0bd8b6147d066e", "48db5575540e083d"],
  "5.3.3": ["971dec360ea75bb0", "1c3efad14cc9a926"],
  "5.4.2": ["7feec7a78d266dee", "44973948b31a745b"],
  "5.4.3": ["06819fff1da89660", "d63af86ee06ffc56"],
  "5.4.4": ["7202c0128fd9add6", "f3180b2526f5c5a4"],
  "5.4.5": ["e74e56e473d997f8", "877e3f9329fc2e42"],
  "5.5.2": ["b68a896b0fbf09b2", "5a80c562e9ebcf4c"],
  "5.5.3": ["86b5209da40f93d6", "588abce032799062"],
  "5.5.4": ["d596309b852e00bd", "72c02d4c1b77ae1d"],
  "5.6.2": ["2fbf8d2384b21fc7", "b0cf027c6727adb6"],
  "5.6.3": ["e8eba1f24e2fb966", "ee02995d381c7e23"],
  "5.7.2": ["dea0ca28ba05cef4", "190ba194f6363075"],
  "5.7.3": ["6cd0652e067665f9", "fd34972fbde3108b"],
  "5.8.2": ["9ea0d23afed30901", "b8dce67f92754efe"],
  "5.8.3": ["f5ec2eb4630da0c6", "c9e7d517bfe00618"],
  "5.9.2": ["1cd622000596f5e0", "681669c730c6c5d8"],
  "5.9.3": ["f7563c4801abdb04", "629fd6a30ae184ab"],
  "6.0.2": ["f2ef5fda75666046", "94db9ee93a497d1c"],
  "6.0.3": ["a3dc53524d6b2036", "d371a37941269d2e"],
  "7.1.2": ["6950e7f5b10b4040"],
};
