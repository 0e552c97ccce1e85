"""The sample counts, tolerances and limits that the stages of a fit share or trade against.

Lengths are in metres at the template's size. A constant that only one method needs stays with it.
"""

# Samples of the scan. They set most of a fit's time.
HEAD_SAMPLES = 400_000  # Three to a vertex of the face at level 2; more would only be averaged.
MODEL_FIT_POINTS = 50_000  # Those among which the model's vertices look for the scan.
# Those that look for the mesh in turn, at each stage.
MODEL_FIT_SAMPLES, LOCAL_AFFINE_SAMPLES, NONRIGID_ICP_SAMPLES = 4_000, 8_000, 16_000

# Distances at which a correspondence counts for a quarter, one for each step.
ROUGH_FIT_TOLERANCES = (0.012, 0.008, 0.006)
CLOSER_FIT_TOLERANCES = (0.004, 0.003)
FINAL_FIT_TOLERANCES = (0.003, 0.003, 0.002)
LOCAL_AFFINE_TOLERANCES = (0.005, 0.004, 0.003, 0.002, 0.002)
# Stiffness and tolerance of each step: broad forms first, and then the creases.
NONRIGID_ICP_SCHEDULE = (
    *((30, 0.008), (12, 0.006), (5, 0.004), (2, 0.003), (1, 0.003)),
    *((0.5, 0.0025), (0.25, 0.002), (0.15, 0.0015), (0.1, 0.0015), (0.1, 0.001)),
)

# Cosines of the dihedral angle at which each stage takes an edge to be folded.
NONRIGID_ICP_FOLD_COSINE = -0.17  # Bent past 100°, and further than it began, it is stiffened.
REMOVED_FOLD_COSINE = -0.2  # Past 100°, and further than the template bends there.
DISPLACEMENT_FOLD_COSINE = 0.0  # No displacement may bend an edge past a right angle.
RIG_FOLD_COSINE = -0.5

# The landmark network's log odds. Real faces, seen squarely, score from 10 to 50.
FACE_PRESENCE = 5.0  # That a view shows a face.
VOUCHING_PRESENCE = 10.0  # That excuse a rough scan.

IRIS_RADIUS = 0.0058  # Of the eyes that are painted on the model for the networks.
