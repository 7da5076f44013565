// The operations of kernels.s in NEON. A destination comes last.

// Whole numbers and addresses. R20 is scratch.
#define p0 R0
#define p1 R1
#define p2 R2
#define p3 R3
#define p4 R4
#define p5 R5
#define p6 R6
#define p7 R7
#define p8 R8
#define p9 R9
#define p10 R10
#define p11 R11

#define MOVE(from, to)     MOVD from, to
#define MOVE32(from, to)   MOVW from, to
#define PLUS(by, p)        ADD by, p
#define MINUS(by, p)       SUB by, p
#define SHIFT(by, p)       LSL by, p
#define IFZERO(p, label)   CBZ p, label
#define REPEAT(p, label)   SUBS $1, p; BNE label
#define PREFETCH(ahead, p) PRFM ahead(p), PLDL2KEEP
#define LEAVE              RET

// A vector is two registers, and is named by the number of the first. Go's assembler
// has no floating-point vector arithmetic, so the instructions are encoded here.
#define v0 0
#define v1 2
#define v2 4
#define v3 6
#define v4 8
#define v5 10
#define v6 12
#define v7 14
#define v8 16
#define v9 18

#define SCRATCH (20<<5)
#define PAIR(code, offset, v) WORD $((code) | ((offset)/16)<<15 | ((v)+1)<<10 | SCRATCH | (v))
#define HALVES(code, v)       WORD $((code) | SCRATCH | (v)); WORD $((code) | SCRATCH | ((v)+1))
#define LANES(code, a, b, v) \
	WORD $((code) | (b)<<16 | (a)<<5 | (v)); \
	WORD $((code) | ((b)+1)<<16 | ((a)+1)<<5 | ((v)+1))

#define LDP_Q 0xad400000
#define STP_Q 0xad000000
#define LD1R_4S 0x4d40c800
#define DUP_4S 0x4e040c00
#define FADD_4S 0x4e20d400
#define FSUB_4S 0x4ea0d400
#define FMUL_4S 0x6e20dc00
#define FMAX_4S 0x4e20f400
#define FMIN_4S 0x4ea0f400
#define FCMGT_4S 0x6ea0e400
#define FCMEQ_4S 0x4e20e400
#define AND_16B 0x4e201c00
#define ORR_16B 0x4ea01c00
#define EOR_16B 0x6e201c00
#define BIC_16B 0x4e601c00
#define BIT_16B 0x6ea01c00

#define LOAD(offset, p, v)           MOVD p, R20; PAIR(LDP_Q, offset, v)
#define LOADAT(offset, p, index, v)  ADD index, p, R20; PAIR(LDP_Q, offset, v)
#define STORE(v, offset, p)          MOVD p, R20; PAIR(STP_Q, offset, v)
#define STOREAT(v, offset, p, index) ADD index, p, R20; PAIR(STP_Q, offset, v)
#define BROADCAST(offset, p, v)      ADD $(offset), p, R20; HALVES(LD1R_4S, v)
#define CONSTANT(bits, v)            MOVD $(bits), R20; HALVES(DUP_4S, v)

#define VPLUS(a, b, v)   LANES(FADD_4S, a, b, v)
#define VMINUS(a, b, v)  LANES(FSUB_4S, a, b, v)
#define VTIMES(a, b, v)  LANES(FMUL_4S, a, b, v)
#define BOTH(a, b, v)    LANES(AND_16B, a, b, v)
#define EITHER(a, b, v)  LANES(ORR_16B, a, b, v)
#define TOGGLE(a, b, v)  LANES(EOR_16B, a, b, v)
#define WITHOUT(a, b, v) LANES(BIC_16B, a, b, v)
#define ABOVE(a, b, v)   LANES(FCMGT_4S, a, b, v)
#define EQUAL(a, b, v)   LANES(FCMEQ_4S, a, b, v)
#define GREATER(a, b, v) LANES(FMAX_4S, a, b, v)
#define LESSER(a, b, v)  LANES(FMIN_4S, a, b, v)

#define TIMESAT(a, offset, p, index, v) LOADAT(offset, p, index, v); VTIMES(a, v, v)

// WHERE sets the lanes of v that the mask selects to those of a.
#define WHERE(mask, a, v) LANES(BIT_16B, a, mask, v)

// The same vectors, as four float64 numbers each.
#define LD1R_2D 0x4d40cc00
#define FADD_2D 0x4e60d400
#define FSUB_2D 0x4ee0d400
#define FMUL_2D 0x6e60dc00
#define FDIV_2D 0x6e60fc00
#define FMAX_2D 0x4e60f400
#define FMIN_2D 0x4ee0f400
#define SHL_2D_52 0x4f745400

#define BROADCAST64(offset, p, v) ADD $(offset), p, R20; HALVES(LD1R_2D, v)
#define PLUS64(a, b, v)    LANES(FADD_2D, a, b, v)
#define MINUS64(a, b, v)   LANES(FSUB_2D, a, b, v)
#define TIMES64(a, b, v)   LANES(FMUL_2D, a, b, v)
#define OVER64(a, b, v)    LANES(FDIV_2D, a, b, v)
#define GREATER64(a, b, v) LANES(FMAX_2D, a, b, v)
#define LESSER64(a, b, v)  LANES(FMIN_2D, a, b, v)

// EXPONENT64 shifts the lowest bits of each number into its exponent.
#define EXPONENT64(v) WORD $(SHL_2D_52 | (v)<<5 | (v)); WORD $(SHL_2D_52 | ((v)+1)<<5 | ((v)+1))
