// The operations of kernels.s in AVX2. A destination comes last.

// Whole numbers and addresses. AX is scratch.
#define p0 BX
#define p1 CX
#define p2 DX
#define p3 SI
#define p4 DI
#define p5 R8
#define p6 R9
#define p7 R10
#define p8 R11
#define p9 R12
#define p10 R13
#define p11 R14

#define MOVE(from, to)     MOVQ from, to
#define MOVE32(from, to)   MOVLQSX from, to
#define PLUS(by, p)        ADDQ by, p
#define MINUS(by, p)       SUBQ by, p
#define SHIFT(by, p)       SHLQ by, p
#define IFZERO(p, label)   TESTQ p, p; JZ label
#define REPEAT(p, label)   DECQ p; JNZ label
#define PREFETCH(ahead, p) PREFETCHT1 ahead(p)
#define LEAVE              VZEROUPPER; RET

// Vectors.
#define v0 Y0
#define v1 Y1
#define v2 Y2
#define v3 Y3
#define v4 Y4
#define v5 Y5
#define v6 Y6
#define v7 Y7
#define v8 Y8
#define v9 Y9

#define LOAD(offset, p, v)          VMOVUPS offset(p), v
#define LOADAT(offset, p, index, v) VMOVUPS offset(p)(index*1), v
#define STORE(v, offset, p)         VMOVUPS v, offset(p)
#define STOREAT(v, offset, p, index) VMOVUPS v, offset(p)(index*1)
#define BROADCAST(offset, p, v)     VBROADCASTSS offset(p), v
#define CONSTANT(bits, v)           MOVL $(bits), AX; VMOVD AX, X15; VBROADCASTSS X15, v

#define VPLUS(a, b, v)   VADDPS b, a, v
#define VMINUS(a, b, v)  VSUBPS b, a, v
#define VTIMES(a, b, v)  VMULPS b, a, v
#define BOTH(a, b, v)    VANDPS b, a, v
#define EITHER(a, b, v)  VORPS b, a, v
#define TOGGLE(a, b, v)  VXORPS b, a, v
#define WITHOUT(a, b, v) VANDNPS a, b, v
#define ABOVE(a, b, v)   VCMPPS $0x1e, b, a, v
#define EQUAL(a, b, v)   VCMPPS $0x00, b, a, v

// TIMESAT multiplies a by a vector in memory. v must not be a.
#define TIMESAT(a, offset, p, index, v) VMULPS offset(p)(index*1), a, v

// Both give NaN if b is NaN, as on Arm and in Go.
#define GREATER(a, b, v) VMAXPS b, a, v
#define LESSER(a, b, v)  VMINPS b, a, v

// WHERE sets the lanes of v that the mask selects to those of a.
#define WHERE(mask, a, v) VBLENDVPS mask, a, v, v

// The same vectors, as four float64 numbers each.
#define BROADCAST64(offset, p, v) VBROADCASTSD offset(p), v
#define PLUS64(a, b, v)    VADDPD b, a, v
#define MINUS64(a, b, v)   VSUBPD b, a, v
#define TIMES64(a, b, v)   VMULPD b, a, v
#define OVER64(a, b, v)    VDIVPD b, a, v
#define GREATER64(a, b, v) VMAXPD b, a, v
#define LESSER64(a, b, v)  VMINPD b, a, v

// EXPONENT64 shifts the lowest bits of each number into its exponent.
#define EXPONENT64(v) VPSLLQ $52, v, v
