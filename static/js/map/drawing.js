// Draws the sites and the names of towns on one canvas, which stays quick with the whole nation.
"use strict";

const SiteLayer = L.Layer.extend({
  initialize(sites, towns, letters) {
    const place = (one) => ({ ...one, at: L.CRS.EPSG3857.latLngToPoint(L.latLng(one.latitude, one.longitude), 0) });
    // Graded sites go on top, in no order of grade, so that no grade hides another more than it is hidden.
    const height = (site) => (site.grade >= 0 ? 3 : site.minimum >= 0 ? 2 : site.isRecorded ? 1 : 0);
    this.sites = sites.map(place).sort((a, b) => height(a) - height(b));
    this.towns = towns.map(place);
    this.letters = letters;
    this.colours = [...letters].map((letter) => {
      const style = getComputedStyle(document.querySelector(`.map-key .grade-${letter}`));
      return { fill: style.getPropertyValue("--fill"), letter: style.getPropertyValue("--letter") };
    });
  },

  onAdd(map) {
    this.canvas = L.DomUtil.create("canvas", "", map.createPane("sites"));
    map.on("moveend resize", this.draw, this);
    this.draw();
  },

  inView(things) {
    const { min } = this._map.getPixelBounds(), size = this._map.getSize(), scale = 2 ** this._map.getZoom();
    return things.filter((one) => {
      one.x = one.at.x * scale - min.x;
      one.y = one.at.y * scale - min.y;
      return one.x > -10 && one.y > -10 && one.x < size.x + 10 && one.y < size.y + 10;
    });
  },

  draw() {
    const { canvas } = this, size = this._map.getSize();
    this.sharpness = Math.max(devicePixelRatio, 2);
    L.DomUtil.setPosition(canvas, this._map.containerPointToLayerPoint([0, 0]));
    Object.assign(canvas, { width: size.x * this.sharpness, height: size.y * this.sharpness });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const pen = canvas.getContext("2d");
    pen.scale(this.sharpness, this.sharpness);
    this.shown = this.inView(this.sites);
    // Sites with no record are specks, which should not shrink the grades.
    const room = (size.x * size.y) / (this.shown.filter((site) => site.isRecorded).length || 1);
    this.radius = room > 1500 ? 9 : room > 300 ? 5.5 : room > 60 ? 3.5 : 2.4;
    const stamps = new Map(), half = this.radius + 4;
    const areTownsUnder = this.radius > 5 && this.shown.length < 500;
    if (areTownsUnder) this.nameTowns(pen, this.shown);
    for (const site of this.shown) {
      const kind = [site.grade, site.minimum, site.is_doubtful, site.isRecorded].join();
      if (!stamps.has(kind)) stamps.set(kind, this.stamp(site, half));
      pen.drawImage(stamps.get(kind), site.x - half, site.y - half, 2 * half, 2 * half);
    }
    if (!areTownsUnder) this.nameTowns(pen, this.radius > 5 ? this.shown.filter((site) => site.isRecorded) : []);
  },

  // The largest first, and none over another or under a site.
  nameTowns(pen, sites) {
    const taken = sites.map(({ x, y }) => ({ x, y, across: this.radius, down: this.radius }));
    Object.assign(pen, { font: "11px system-ui, sans-serif", textAlign: "center", fillStyle: "#44565d", strokeStyle: "#fffc", lineWidth: 3 });
    let named = 0;
    const size = this._map.getSize();
    for (const town of this.inView(this.towns)) {
      const across = pen.measureText(town.name).width / 2;
      const isClear = ({ x, y }) => x > across && y > 8 && x < size.x - across && y < size.y - 24
        && !taken.some((other) => Math.abs(other.x - x) < across + other.across && Math.abs(other.y - y) < 8 + other.down);
      const spot = [[0, 0], [-across - 12, 0], [across + 12, 0], [0, -16], [0, 16]].map(([x, y]) => ({ x: town.x + x, y: town.y + y })).find(isClear);
      if (!spot) continue;
      taken.push({ ...spot, across: across + 24, down: 22 });
      pen.strokeText(town.name, spot.x, spot.y + 4);
      pen.fillText(town.name, spot.x, spot.y + 4);
      if (++named === 20) break;
    }
  },

  stamp(site, half) {
    const canvas = document.createElement("canvas"), pen = canvas.getContext("2d"), { radius } = this;
    canvas.width = canvas.height = Math.ceil(2 * half * this.sharpness);
    pen.setTransform(this.sharpness, 0, 0, this.sharpness, canvas.width / 2, canvas.height / 2);
    const paint = (fill, edge) => {
      Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth: radius > 3 ? 1 : 0.4 });
      pen.fill();
      pen.stroke();
    };
    const disc = (size, fill, edge) => {
      pen.beginPath();
      pen.arc(0, 0, size, 0, 2 * Math.PI);
      paint(fill, edge);
    };
    const place = Math.max(site.grade, site.minimum), colour = this.colours[place];
    if (place < 0) {
      if (site.isRecorded) disc(radius * 0.55, "#77858a", "#fff");
      else disc(this.shown.length < 500 ? 2.7 : 1.1, "#fff", "#77858a");
      return canvas;
    }
    const isRing = site.grade >= 0 && site.is_doubtful;
    if (site.grade >= 0) {
      disc(radius, colour.fill, "#17272d66");
      if (isRing) disc(radius * 0.62, "#fff", "#fff");
    } else {
      for (const [x, y] of [[0, -1.3], [1.2, 0.8], [-1.2, 0.8]]) pen.lineTo(x * radius, y * radius);
      pen.closePath();
      paint(colour.fill, "#17272d66");
    }
    if (radius > 5) {
      const font = `700 ${radius * (site.grade >= 0 && !isRing ? 1.3 : 1.1)}px system-ui, sans-serif`;
      Object.assign(pen, { font, textAlign: "center", textBaseline: "middle", fillStyle: isRing ? "#10232b" : colour.letter });
      pen.fillText(this.letters[place], 0, site.grade >= 0 ? 0.7 : 1.5);
    }
    return canvas;
  },

  // The nearest first.
  sitesAt({ x, y }) {
    const away = (site) => Math.hypot(site.x - x, site.y - y);
    return this.shown.filter((site) => away(site) < this.radius + 5).sort((a, b) => away(a) - away(b));
  },
});
