//go:build !purego

// Each routine follows its twin in plain.go, operation for operation.

#include "go_asm.h"
#include "textflag.h"

// ROWS sets, for the tile in DX and in bytes, R8 to the length of a row, R9 to
// the tile's part of one, and AX to where that part begins in row t.
#define ROWS \
	MOVQ  tile_agents(DX), R8;  \
	MOVQ  tile_depth(DX), AX;   \
	IMULQ R8, AX;               \
	ADDQ  tile_first(DX), AX;   \
	MOVQ  tile_reach+8(DX), R9; \
	SHLQ  $5, R8;               \
	SHLQ  $5, R9;               \
	SHLQ  $5, AX

// AHEAD reaches the same place in the next tile, which the front visits next.
#define AHEAD (const_smallestTile*32)

// SIGNS sets Y14 to the sign bit of every lane.
#define SIGNS \
	VPCMPEQD Y14, Y14, Y14; \
	VPSLLD   $31, Y14, Y14

// func measureAVX2(w *tile, x []vector, windows []window)
TEXT ·measureAVX2(SB), NOSPLIT, $0-56
	MOVQ w+0(FP), DX
	MOVQ x_base+8(FP), SI
	MOVQ windows_base+32(FP), DI
	ROWS
	ADDQ AX, SI                  // x(t) of this agent
	ADDQ SI, R9                  // the end of the tile
	MOVQ tile_reach(DX), R10
	MOVQ tile_slots(DX), R11

agent:
	MOVL    (R10), CX
	MOVQ    SI, BX
	VMOVUPS (SI), Y0 // hi
	VMOVAPS Y0, Y1   // lo

age:
	VMOVUPS (BX), Y2
	VMAXPS  Y2, Y0, Y0
	VMINPS  Y2, Y1, Y1
	MOVL    (R11), AX
	SHLQ    $6, AX
	VADDPS  Y1, Y0, Y2
	VSUBPS  Y1, Y0, Y3
	VMOVUPS Y2, window_sum(DI)(AX*1)
	VMOVUPS Y3, window_width(DI)(AX*1)
	ADDQ    $4, R11
	SUBQ    R8, BX
	DECQ    CX
	JGE     age

	ADDQ $4, R10
	ADDQ $32, SI
	CMPQ SI, R9
	JB   agent
	VZEROUPPER
	RET

// func advanceAVX2(w *tile, x, adjoint []vector, windows []window, multiplier *vector)
TEXT ·advanceAVX2(SB), NOSPLIT, $0-88
	MOVQ    w+0(FP), DX
	MOVQ    x_base+8(FP), SI
	MOVQ    adjoint_base+32(FP), BX
	MOVQ    windows_base+56(FP), DI
	MOVQ    multiplier+80(FP), AX
	VMOVUPS (AX), Y13
	SIGNS
	ROWS
	ADDQ    AX, SI                      // x(t) of this agent
	ADDQ    AX, BX
	ADDQ    R8, BX                      // p(t+1) of this agent
	ADDQ    SI, R9
	MOVQ    tile_readCounts(DX), R10
	MOVQ    tile_reads(DX), R11
	MOVQ    tile_diagonal(DX), R12

agent:
	VXORPS Y0, Y0, Y0 // centre
	VXORPS Y1, Y1, Y1 // swing
	MOVL   (R10), CX
	TESTL  CX, CX
	JZ     update

read:
	MOVL         term_index(R11), AX
	SHLQ         $6, AX
	VBROADCASTSS term_weight(R11), Y2
	VANDNPS      Y2, Y14, Y3
	VMULPS       window_sum(DI)(AX*1), Y2, Y2
	VMULPS       window_width(DI)(AX*1), Y3, Y3
	VADDPS       Y2, Y0, Y0
	VADDPS       Y3, Y1, Y1
	ADDQ         $term__size, R11
	DECL         CX
	JNZ          read

update:
	PREFETCHT1   AHEAD(BX)
	PREFETCHT1   AHEAD(SI)(R8*1)
	VANDPS       (BX), Y14, Y2
	VXORPS       Y2, Y1, Y1
	VADDPS       Y1, Y0, Y0
	VMOVUPS      (SI), Y4
	VBROADCASTSS (R12), Y2
	VMULPS       Y4, Y2, Y2
	VSUBPS       Y2, Y0, Y0
	VMULPS       Y13, Y0, Y0
	VADDPS       Y4, Y0, Y0
	VMOVUPS      Y0, (SI)(R8*1)
	ADDQ         $4, R10
	ADDQ         $4, R12
	ADDQ         $32, BX
	ADDQ         $32, SI
	CMPQ         SI, R9
	JB           agent
	VZEROUPPER
	RET

// func retreatAVX2(w *tile, x, adjoint []vector, records []extremes, multiplier *vector)
TEXT ·retreatAVX2(SB), NOSPLIT, $16-88
	MOVQ    w+0(FP), DX
	MOVQ    x_base+8(FP), SI
	MOVQ    adjoint_base+32(FP), DI
	MOVQ    records_base+56(FP), R13
	MOVQ    multiplier+80(FP), AX
	VMOVUPS (AX), Y13
	SIGNS
	ROWS
	ADDQ    AX, SI                        // x(t) of this agent, then of older steps
	ADDQ    AX, DI                        // likewise the adjoint
	ADDQ    DI, R9
	MOVQ    R9, end-16(SP)
	MOVQ    tile_first(DX), AX
	SHLQ    $5, AX
	LEAQ    (DI)(R8*1), R9
	SUBQ    AX, R9                        // row t+1 of the adjoint
	MOVQ    tile_reach(DX), R10
	MOVQ    tile_readers(DX), R11
	MOVQ    tile_readerCounts(DX), R12
	MOVQ    tile_diagonal(DX), AX
	SUBQ    R10, AX
	MOVQ    AX, toDiagonal-8(SP)          // from an agent's reach to its diagonal entry

agent:
	VMOVUPS (SI), Y0   // hi
	VMOVAPS Y0, Y1     // lo
	VXORPS  Y6, Y6, Y6 // owedHi
	VXORPS  Y7, Y7, Y7 // owedLo
	MOVL    (R10), BX  // age
	MOVL    BX, CX
	TESTL   CX, CX
	JZ      age

record:
	SUBQ    R8, SI
	SUBQ    R8, DI
	ADDQ    $extremes__size, R13
	VMOVUPS Y0, extremes_hi(R13)
	VMOVUPS Y1, extremes_lo(R13)
	VMOVUPS (SI), Y2
	VMAXPS  Y2, Y0, Y0
	VMINPS  Y2, Y1, Y1
	DECL    CX
	JNZ     record

	PREFETCHT1 AHEAD(SI)
	PREFETCHT1 AHEAD(DI)

age:
	MOVL   (R12), CX
	ADDQ   $4, R12
	TESTL  CX, CX
	JZ     settle
	VXORPS Y0, Y0, Y0 // centre
	VXORPS Y1, Y1, Y1 // swing

reader:
	MOVL         term_index(R11), AX
	SHLQ         $5, AX
	VBROADCASTSS term_weight(R11), Y2
	VMULPS       (R9)(AX*1), Y2, Y2
	VANDNPS      Y2, Y14, Y3
	VADDPS       Y2, Y0, Y0
	VADDPS       Y3, Y1, Y1
	ADDQ         $term__size, R11
	DECL         CX
	JNZ          reader

	VADDPS Y1, Y0, Y2
	VSUBPS Y1, Y0, Y3
	VADDPS Y2, Y6, Y6
	VADDPS Y3, Y7, Y7

settle:
	TESTL   BX, BX
	JZ      own
	VMOVUPS (SI), Y2
	VCMPPS  $0x1e, extremes_hi(R13), Y2, Y3 // greater than
	VCMPPS  $0x11, extremes_lo(R13), Y2, Y4 // less than
	VANDPS  Y6, Y3, Y0
	VANDPS  Y7, Y4, Y1
	VANDNPS Y6, Y3, Y6
	VANDNPS Y7, Y4, Y7
	VORPS   Y1, Y0, Y0
	VMULPS  Y13, Y0, Y0
	VADDPS  (DI), Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ    R8, SI
	ADDQ    R8, DI
	SUBQ    $extremes__size, R13
	DECL    BX
	JMP     age

own:
	MOVQ         toDiagonal-8(SP), AX
	VBROADCASTSS (R10)(AX*1), Y2
	VMOVUPS      (DI)(R8*1), Y4
	VMULPS       Y4, Y2, Y2
	VADDPS       Y7, Y6, Y0
	VSUBPS       Y2, Y0, Y0
	VMULPS       Y13, Y0, Y0
	VADDPS       Y4, Y0, Y0
	VADDPS       (DI), Y0, Y0
	VMOVUPS      Y0, (DI)
	ADDQ         $4, R10
	ADDQ         $32, SI
	ADDQ         $32, DI
	CMPQ         DI, end-16(SP)
	JB           agent
	VZEROUPPER
	RET

// func dotAVX2(a, b []vector, sum *vector)
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ   a_base+0(FP), SI
	MOVQ   a_len+8(FP), CX
	MOVQ   b_base+24(FP), DI
	VXORPS Y0, Y0, Y0
	JMP    test

next:
	VMOVUPS (SI), Y1
	VMULPS  (DI), Y1, Y1
	VADDPS  Y1, Y0, Y0
	ADDQ    $32, SI
	ADDQ    $32, DI

test:
	DECQ    CX
	JGE     next
	MOVQ    sum+48(FP), AX
	VMOVUPS Y0, (AX)
	VZEROUPPER
	RET

// func blendAVX2(dst, src []vector, factor *vector, keep float32)
TEXT ·blendAVX2(SB), NOSPLIT, $0-60
	MOVQ         dst_base+0(FP), DI
	MOVQ         src_base+24(FP), SI
	MOVQ         src_len+32(FP), CX
	MOVQ         factor+48(FP), AX
	VMOVUPS      (AX), Y13
	VBROADCASTSS keep+56(FP), Y11
	SIGNS
	MOVL         $0x21800000, AX     // tiny
	VMOVD        AX, X12
	VBROADCASTSS X12, Y12
	JMP          test

next:
	PREFETCHT1 AHEAD(SI)
	PREFETCHT1 AHEAD(DI)

	VMULPS  (SI), Y13, Y0
	VMULPS  (DI), Y11, Y1
	VADDPS  Y1, Y0, Y0
	VANDNPS Y0, Y14, Y1
	VCMPPS  $0x1e, Y12, Y1, Y1
	VANDPS  Y1, Y0, Y0
	VMOVUPS Y0, (DI)
	ADDQ    $32, SI
	ADDQ    $32, DI

test:
	DECQ CX
	JGE  next
	VZEROUPPER
	RET
