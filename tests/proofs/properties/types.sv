// The stage's ports and registers, as docs/registers.md gives them, and Vulkan's numbers.

localparam NEVER = 0, LESS = 1, EQUAL = 2, LESS_OR_EQUAL = 3, GREATER = 4, NOT_EQUAL = 5, GREATER_OR_EQUAL = 6, ALWAYS = 7;
localparam KEEP = 0, ZERO = 1, REPLACE = 2, INCREMENT_AND_CLAMP = 3, DECREMENT_AND_CLAMP = 4, INVERT = 5,
    INCREMENT_AND_WRAP = 6, DECREMENT_AND_WRAP = 7;
localparam D16 = 124, X8D24 = 125, D32F = 126, S8 = 127, D16S8 = 128, D24S8 = 129, D32FS8 = 130;
localparam PASS = 0, WRITE = 1, TEST = 2, FILL = 3, READ = 4;

typedef struct packed {
    logic [2:0] compare, depth_fail, pass, fail;
    logic [7:0] reference, write_mask, compare_mask;
} face_t;

typedef struct packed {
    face_t front, back;
    logic [2:0] depth_compare;
    logic stencil_test, bounds_test, depth_write, depth_test;
    logic [31:0] min, max;
    logic [7:0] format;
} state_t;

typedef struct packed {
    logic [15:0] tag;
    logic [13:0] address;
    logic [4:0] plane;
    logic fill_stencil, fill_depth, own_reference, back;
    logic [2:0] operation;
} job_t;

typedef struct packed {
    logic covered;
    logic [7:0] stencil;
    logic [31:0] depth;
} sample_t;

// An attachment's sample. An aspect is unknown until it is filled, and again when the format changes.
typedef struct packed {
    logic depth_known, stencil_known;
    logic [31:0] depth;
    logic [7:0] stencil;
} stored_t;

typedef struct packed {
    logic known;
    logic tested, passed, failed_bounds, failed_stencil, failed_depth;
    logic [7:0] value;
} outcome_t;
