"""Clouds and echoes give the walls that a plain scan would."""

import array

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from angular_segmentation import Scan, Segmenter
from angular_segmentation.clouds import CloudSettings, from_cloud, from_echoes, from_points
from angular_segmentation.simulation import Plan
from testbed.clouds import LAYOUTS, ROOM, cloud, echoes, rotation, see, spinning, to_optical

FEET = np.array([1.5j, -2, -2.5j, 3])  # of each wall's normal, in the order of ROOM.walls
RING = see(spinning(1, 0, 0, 360), 1.0, noise=0.003, dust=0)
FLAT, FLAT_HIT = RING[0][0], RING[1][0]


def walls(geometry, turn=None):
    """For each segment, the wall of the room that both its ends are on, or -1."""
    result = Segmenter().segment(geometry)
    ends = np.stack([result.lines.start, result.lines.end], 1)
    ends = ends if turn is None else ends @ turn[:2, :2].T
    normals = np.array([FEET.real, FEET.imag]) / np.abs(FEET)
    misses = np.abs(ends @ normals - np.abs(FEET)).max(axis=1)
    return np.where(misses.min(axis=1) < 0.06, misses.argmin(axis=1), -1), result


def assert_is_the_room(found):
    assert sorted(walls(found.geometry)[0]) == [0, 1, 2, 3]


def assert_labels_follow(found, hit, share):
    on, result = walls(found.geometry)
    labels, hit = found.labels(result.labels), hit.ravel()
    assert (labels.dtype, labels.shape) == (np.int32, hit.shape)
    assert (labels >= 0).mean() > share
    assert (on[labels] == hit)[labels >= 0].mean() > 0.98


class TestPlanar:
    @pytest.mark.parametrize("order", ["forwards", "backwards", "shuffled"])
    def test_an_even_cloud_is_its_scan_again(self, order):
        rng = np.random.default_rng(0)
        kept = np.flatnonzero(rng.random(360) > 0.2)  # drivers drop what has no return
        kept = {"forwards": kept, "backwards": kept[::-1]}.get(order, rng.permutation(kept))
        found = from_cloud(cloud(FLAT[kept]))
        assert (type(found.geometry), len(found.geometry), found.frame_id) == (Scan, 360, "laser")
        np.testing.assert_allclose(
            found.geometry.points()[found.labels(np.arange(360))], FLAT[kept, :2], atol=1e-5
        )
        if order != "shuffled":  # the sweep, which the correction for motion needs
            assert (np.diff(found.labels(np.arange(360))) > 0).all()
        assert_is_the_room(found)

    @pytest.mark.parametrize("jitter", [0.3, 3.0])
    def test_uneven_bearings(self, jitter):
        rng = np.random.default_rng(1)
        bearings = np.radians(rng.permutation(720) / 2 + rng.uniform(0, jitter / 2, 720))
        rays = np.column_stack([np.cos(bearings), np.sin(bearings), 0 * bearings])
        points, hit = see(rays, 1.0, noise=0.003, dust=0)
        assert_is_the_room(from_points(points))
        assert_labels_follow(from_points(points), hit, 0.95)

    def test_a_view_across_the_back_stays_in_one_piece(self):
        found = from_points(np.random.default_rng(0).permutation(FLAT[120:241]))
        assert len(found.geometry) == 121

    @pytest.mark.parametrize(
        ("level", "slope", "noise"),
        [(0.3, 0, 0), (-1, 0, 0), (9, 0, 0), (0.2, 0.1, 0), (1, 0, 0.01)],
    )
    @pytest.mark.parametrize("beams", [90, 3000])
    def test_a_plane_that_is_not_at_zero(self, level, slope, noise, beams):
        points = see(spinning(1, 0, 0, beams), 1.0, noise=0.003, dust=0)[0][0]
        points[:, 2] = np.random.default_rng(0).normal(level + slope * points[:, 0], noise)
        assert_is_the_room(from_cloud(cloud(points)))

    def test_two_returns_of_a_beam(self):
        points = np.vstack([FLAT, FLAT[::3] * 0.4, FLAT[::2]])
        hit = np.concatenate([FLAT_HIT, np.full(120, -1), FLAT_HIT[::2]])
        assert_is_the_room(from_cloud(cloud(points)))
        assert_labels_follow(from_cloud(cloud(points)), hit, 0.8)

    @pytest.mark.parametrize("invalid", [np.nan, np.inf, 0.0, 1e30])
    def test_points_with_no_return(self, invalid):
        points = FLAT.copy()
        points[::7] = invalid
        found = from_cloud(cloud(points))
        assert_is_the_room(found)
        assert (found.labels(walls(found.geometry)[1].labels)[::7] == -1).all()

    @pytest.mark.parametrize("count", [0, 1, 2])
    def test_next_to_no_points(self, count):
        found = from_cloud(cloud(FLAT[:count]))
        assert found.labels(Segmenter().segment(found.geometry).labels).tolist() == [-1] * count


@pytest.mark.parametrize("rings", [1, 16])
@pytest.mark.parametrize(
    ("scale", "options"),
    [
        (1, {"kind": ">f4"}),
        (1, {"kind": "<f8", "offsets": [17, 1, 9], "point_step": 27}),
        (1, {"kind": ">f8", "row_padding": 5}),
        (1, {"offsets": [9, 5, 1], "point_step": 13, "row_padding": 3}),
        (1000, {"kind": "<i2"}),
        (1000, {"kind": ">i4", "offsets": [4, 0, 12]}),
    ],
)
def test_any_layout_of_the_fields(rings, scale, options):
    points, hit = see(spinning(rings, -rings + 1, rings - 1, 360), 0.3, noise=0.003, dust=0)
    found = from_cloud(cloud(points.reshape(4, -1, 3) * scale, **options))
    assert_is_the_room(found)
    assert_labels_follow(found, hit, 0.1)


@pytest.mark.parametrize("container", [bytes, list, lambda data: array.array("B", data.tobytes())])
def test_no_z_no_row_step_and_any_container(container):
    message = cloud(FLAT[:, :2])
    message.data, message.row_step = container(message.data), 0
    assert_is_the_room(from_cloud(message))


class TestBand:
    @pytest.mark.parametrize("layout", LAYOUTS)
    @pytest.mark.parametrize(
        ("height", "roll", "pitch"),
        [(0.6, 0, 0), (0.05, 0, 0), (0.1, 2, 4), (0.04, 6, 2), (0.25, -5, -3)],
    )
    def test_the_floor_is_no_wall(self, layout, height, roll, pitch):
        turn = rotation(roll, pitch, yaw=20)
        found = from_cloud(cloud(see(LAYOUTS[layout](), height, turn)[0]))
        on = set(walls(found.geometry, turn)[0])
        assert on == {0, 1, 2, 3} or (layout in ("camera", "4 layers") and on and -1 not in on)

    @pytest.mark.parametrize("layout", ["16 rings", "128 rings", "camera"])
    @pytest.mark.parametrize("pitch", [0, 6])
    def test_open_ground_has_no_walls(self, layout, pitch):
        points = see(LAYOUTS[layout](), 0.2, rotation(pitch=pitch), Plan(), ceiling=np.inf)[0]
        assert not len(walls(from_cloud(cloud(points)).geometry)[0])

    def test_a_frame_on_the_floor(self):
        points, hit = see(LAYOUTS["32 wide rings"](), 0.7)
        found = from_cloud(cloud(points + np.array([0, 0, 0.7]), "base_footprint"))
        assert_is_the_room(found)
        assert_labels_follow(found, hit, 0.02)

    @pytest.mark.parametrize("heights", [(-0.5, 0, 0.5, 1), (-0.05, 0, 0.05), (-0.4, -0.2, 0)])
    def test_layers_with_no_floor(self, heights):
        assert_is_the_room(from_points(np.vstack([FLAT + np.array([0, 0, z]) for z in heights])))

    @pytest.mark.parametrize("rings", [2, 3, 4, 5, 8])
    @pytest.mark.parametrize("spread", [2, 11, 30])
    def test_a_ring_on_the_walls_is_no_floor(self, rings, spread):
        rays = spinning(rings, -spread, spread * (rings % 2), 360)  # one ring is level
        points = see(rays, 5.0, noise=0.003, dust=0, ceiling=10.0)[0]
        assert_is_the_room(from_cloud(cloud(points)))

    def test_any_order(self):
        points, hit = see(LAYOUTS["16 rings"](), 0.3)
        order = np.random.default_rng(0).permutation(hit.size)
        found = from_points(points[0, order])
        assert_is_the_room(found)
        assert_labels_follow(found, hit[0, order], 0.1)

    def test_a_given_band(self):
        """A low partition stands before the wall at x = 3."""
        rays = LAYOUTS["128 rings"]()
        points = see(rays, 1.0)[0]
        low, hit = see(rays, 1.0, plan=Plan([*ROOM.walls, (2, -1, 2, 1)]))
        points = np.where(((hit == 4) & (low[..., 2] < -0.5))[..., None], low, points)
        assert_is_the_room(from_points(points.reshape(-1, 3)))
        found = from_cloud(cloud(points), CloudSettings(min_height=-0.8, max_height=-0.55))
        on, result = walls(found.geometry)
        assert result.lines.radius[on == -1] == pytest.approx([2], abs=0.01)
        heights = points[..., 2].ravel()[found.labels(result.labels) >= 0]
        assert (heights.min(), heights.max()) == pytest.approx((-0.8, -0.55), abs=0.005)

    def test_a_given_band_holds_for_a_planar_cloud_too(self):
        assert not len(from_points(FLAT, CloudSettings(min_height=1, max_height=2)).geometry)
        with pytest.raises(ValueError, match=r"min_height .* must be below max_height"):
            CloudSettings(min_height=0.5)

    @pytest.mark.parametrize("pitch", [0, 20])
    @pytest.mark.parametrize(
        ("frame", "given", "expected"),
        [
            ("camera_depth_optical_frame", "", "camera_depth_frame"),
            ("camera_link_optical", "", "camera_link"),
            ("rgb_camera_link", "", "rgb_camera_link_forward"),
            ("rgb_camera_link", "camera_base", "camera_base"),
        ],
    )
    def test_optical_axes(self, pitch, frame, given, expected):
        turn = rotation(pitch=pitch, yaw=20)
        points = to_optical(see(LAYOUTS["camera"](), 0.4, turn)[0])
        found = from_cloud(cloud(points, frame), CloudSettings(cloud_frame=given))
        assert (sorted(walls(found.geometry, turn)[0]), found.frame_id) == ([0, 3], expected)

    def test_a_frame_that_is_only_called_optical(self):
        found = from_cloud(cloud(see(LAYOUTS["camera"](), 0.4)[0], "optical"))
        assert (sorted(walls(found.geometry)[0]), found.frame_id) == ([0, 3], "optical")


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"width": 361}, "needs 5,776 bytes of data, and this one has 5,760"),
        ({"width": 10**9, "height": 10**9}, "at most 4,194,304 points"),
        ({"point_step": 0}, "field x, at offset 0, does not fit"),
        ({"point_step": 11}, "field z, at offset 8, does not fit"),
        ({"width": 100, "height": 2, "row_step": 8}, "row_step is 8"),
        ({"fields": []}, "needs the fields x and y"),
    ],
)
def test_a_malformed_cloud(change, complaint):
    message = cloud(FLAT)
    vars(message).update(change)
    with pytest.raises(ValueError, match=complaint):
        from_cloud(message)


def test_an_unknown_type_and_too_many_planar_points():
    message = cloud(FLAT)
    message.fields[1].datatype = 0
    with pytest.raises(ValueError, match="field y has the unknown type 0"):
        from_cloud(message)
    with pytest.raises(ValueError, match="at most 262,144 points"):
        from_points(np.tile(FLAT, (800, 1)))


@pytest.mark.filterwarnings("error")
@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(0, 5), st.sampled_from([0, 1, 3, 50, 256, 700])),
    kind=st.sampled_from(["<f4", ">f4", "<f8", "<i2", "<u1", ">i4"]),
    scale=st.sampled_from([None, 1e-30, 1e-3, 1, 100, 1e4, 1e30]),
    band=st.booleans(),
)
def test_any_bytes_give_a_label_for_each_point(seed, shape, kind, scale, band):
    rng = np.random.default_rng(seed)
    with np.errstate(all="ignore"):
        points = rng.normal(size=(*shape, 3)).round(seed % 4) * [1, 1, seed % 3] * (scale or 0)
        message = cloud(points, ["laser", "optical"][seed % 2], kind, row_padding=seed % 5)
    if scale is None:
        message.data = rng.integers(0, 256, len(message.data), np.uint8)
    found = from_cloud(message, CloudSettings(min_height=-5.0 * band))
    assert len(found.labels(Segmenter().segment(found.geometry).labels)) == shape[0] * shape[1]


class TestEchoes:
    RANGES = np.hypot(*FLAT[:, :2].T)

    def scan(self, beams):
        return from_echoes(echoes(beams, 0.0, np.radians(1)))

    @pytest.mark.parametrize(
        "others",
        [
            lambda i, r: [0.3 + i % 5 / 10, r] if i % 3 == 0 else [r],  # droplets
            lambda i, r: [0.2, r],  # a wet cover
            lambda i, r: [r / 2, r] if 70 < i < 110 else [r],  # a pane before the wall
            lambda i, r: [r, r * 2] if 70 < i < 110 else [r],  # a window in it
            lambda i, r: [r, 0.0, np.nan, 99.0] if i % 2 else [np.inf, r, 0.4],
        ],
    )
    def test_the_walls_stay_whole(self, others):
        scan = self.scan([others(i, r) for i, r in enumerate(self.RANGES)])
        np.testing.assert_array_equal(scan.ranges, self.RANGES.astype("f4"))
        assert (scan.time_increment, scan.range_max) == (1e-4, 30)

    def test_beams_with_no_echo(self):
        assert self.scan([[], [1.0], [0.0]]).ranges.tolist() == [np.inf, 1, np.inf]
        assert len(self.scan([])) == 0

    def test_malformed(self):
        with pytest.raises(ValueError, match="at most 16 echoes"):
            self.scan([[1.0] * 17])
        with pytest.raises(ValueError, match="angle_increment"):
            from_echoes(echoes([[1.0], [1.0]], 0.0, 0.0))
