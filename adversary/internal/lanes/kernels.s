//go:build (amd64 || arm64) && !purego

// The kernels, written once in the operations that avx2.h and neon.h define.
// kernels.go says what each does, and plain*.go hold their twins. No product is
// fused with a sum, so all three round alike.

#include "go_asm.h"
#include "textflag.h"

#ifdef GOARCH_amd64
#include "avx2.h"
#else
#include "neon.h"
#endif

#define SIZE 32 // of a vector
#define NEXT(p) PLUS($SIZE, p)
#define BYTES(p) SHIFT($5, p)
#define ZERO(v) TOGGLE(v, v, v)
#define COPY(a, v) EITHER(a, a, v)

// AHEAD reaches the same place in the next tile, which the front visits next.
#define AHEAD (const_smallestTile*SIZE)

#define SIGN 0x80000000
#define ONE 0x3f800000
#define MINUS_ONE 0xbf800000
#define TINY 0x21800000

// TERM adds the term at terms, with the pair that it names, to centre and swing.
// It needs the sign bits in v9, and overwrites v2 to v4 and p11.
#define TERM(terms, pairs, centre, swing) \
	MOVE32(term_index(terms), p11);  \
	BYTES(p11);                      \
	BROADCAST(term_weight, terms, v2); \
	TIMESAT(v2, 0, pairs, p11, v3);  \
	WITHOUT(v2, v9, v2);             \
	TIMESAT(v2, SIZE, pairs, p11, v4); \
	VPLUS(centre, v3, centre);       \
	VPLUS(swing, v4, swing);         \
	PLUS($term__size, terms)

// func measureVector(reach, windows []int32, x []vector, at, stride int, pairs []vector)
TEXT ·measureVector(SB), NOSPLIT, $0-112
	MOVE(reach_base+0(FP), p0)
	MOVE(reach_len+8(FP), p1)
	MOVE(windows_base+24(FP), p2)
	MOVE(x_base+48(FP), p3)
	MOVE(at+72(FP), p4)
	MOVE(stride+80(FP), p5)
	MOVE(pairs_base+88(FP), p6)
	BYTES(p4)
	BYTES(p5)
	PLUS(p4, p3)

variable:
	MOVE32((p0), p7)
	PLUS($1, p7)
	MOVE(p3, p4)
	LOAD(0, p3, v0) // hi
	COPY(v0, v1)    // lo

age:
	LOAD(0, p4, v2)
	GREATER(v0, v2, v0)
	LESSER(v1, v2, v1)
	MOVE32((p2), p8)
	IFZERO(p8, older) // unread
	BYTES(p8)
	VPLUS(v0, v1, v2)
	VMINUS(v0, v1, v3)
	STOREAT(v2, 0, p6, p8)
	STOREAT(v3, SIZE, p6, p8)

older:
	PLUS($4, p2)
	MINUS(p5, p4)
	REPEAT(p7, age)

	PLUS($4, p0)
	NEXT(p3)
	REPEAT(p1, variable)
	LEAVE

// func advanceVector(counts []int32, terms []term, pairs, guide, now, next []vector, gain *vector)
TEXT ·advanceVector(SB), NOSPLIT, $0-152
	MOVE(counts_base+0(FP), p0)
	MOVE(counts_len+8(FP), p1)
	MOVE(terms_base+24(FP), p2)
	MOVE(pairs_base+48(FP), p3)
	MOVE(guide_base+72(FP), p4)
	MOVE(now_base+96(FP), p5)
	MOVE(next_base+120(FP), p6)
	MOVE(gain+144(FP), p7)
	LOAD(0, p7, v8)
	CONSTANT(SIGN, v9)

variable:
	ZERO(v0) // centre
	ZERO(v1) // swing
	MOVE32((p0), p7)
	IFZERO(p7, update)

read:
	TERM(p2, p3, v0, v1)
	REPEAT(p7, read)

update:
	PREFETCH(AHEAD, p4)
	PREFETCH(AHEAD, p6)
	LOAD(0, p4, v2)
	BOTH(v2, v9, v2)
	TOGGLE(v1, v2, v1)
	VPLUS(v0, v1, v0)
	VTIMES(v8, v0, v0)
	LOAD(0, p5, v2)
	VPLUS(v2, v0, v0)
	STORE(v0, 0, p6)
	PLUS($4, p0)
	NEXT(p4)
	NEXT(p5)
	NEXT(p6)
	REPEAT(p1, variable)
	LEAVE

// func transmitVector(later, gates, guide, now, pairs []vector, gain *vector)
TEXT ·transmitVector(SB), NOSPLIT, $0-128
	MOVE(later_base+0(FP), p0)
	MOVE(later_len+8(FP), p1)
	MOVE(gates_base+24(FP), p2)
	MOVE(guide_base+48(FP), p3)
	MOVE(now_base+72(FP), p4)
	MOVE(pairs_base+96(FP), p5)
	MOVE(gain+120(FP), p6)
	LOAD(0, p6, v8)
	CONSTANT(SIGN, v9)
	ZERO(v7)

variable:
	LOAD(0, p0, v0)
	LOAD(0, p2, v1)
	WITHOUT(v1, v9, v2)
	VTIMES(v0, v2, v2)
	LOAD(0, p4, v3)
	VPLUS(v3, v2, v3)
	STORE(v3, 0, p4)
	ABOVE(v1, v7, v1)
	VTIMES(v8, v0, v0)
	BOTH(v0, v1, v0)
	LOAD(0, p3, v2)
	BOTH(v2, v9, v2)
	TOGGLE(v0, v2, v2)
	STORE(v0, 0, p5)
	STORE(v2, SIZE, p5)
	NEXT(p0)
	NEXT(p2)
	NEXT(p3)
	NEXT(p4)
	PLUS($(2*SIZE), p5)
	REPEAT(p1, variable)
	LEAVE

// func retreatVector(reach, counts []int32, terms []term, pairs, x, adjoint []vector, at, stride int, records []record)
TEXT ·retreatVector(SB), NOSPLIT, $0-184
	MOVE(reach_base+0(FP), p0)
	MOVE(reach_len+8(FP), p1)
	MOVE(counts_base+24(FP), p2)
	MOVE(terms_base+48(FP), p3)
	MOVE(pairs_base+72(FP), p4)
	MOVE(x_base+96(FP), p5)
	MOVE(adjoint_base+120(FP), p6)
	MOVE(at+144(FP), p7)
	MOVE(stride+152(FP), p8)
	MOVE(records_base+160(FP), p9)
	BYTES(p7)
	BYTES(p8)
	MINUS(p5, p6) // from a place in x to the same in the adjoint
	PLUS(p7, p5)
	CONSTANT(SIGN, v9)

variable:
	ZERO(v6)          // what is owed to hi
	ZERO(v7)          // and to lo
	MOVE32((p0), p10) // age
	IFZERO(p10, age)
	LOAD(0, p5, v0)   // hi
	COPY(v0, v1)      // lo
	MOVE(p10, p7)

record:
	MINUS(p8, p5)
	PLUS($record__size, p9)
	LOAD(0, p5, v2)
	ABOVE(v2, v0, v3)
	ABOVE(v1, v2, v4)
	STORE(v3, record_hi, p9)
	STORE(v4, record_lo, p9)
	GREATER(v0, v2, v0)
	LESSER(v1, v2, v1)
	REPEAT(p7, record)

	PREFETCH(AHEAD, p5)
	MOVE(p5, p7)
	PLUS(p6, p7)
	PREFETCH(AHEAD, p7)

age:
	MOVE32((p2), p7)
	PLUS($4, p2)
	IFZERO(p7, settle)
	ZERO(v0) // centre
	ZERO(v1) // swing

reader:
	TERM(p3, p4, v0, v1)
	REPEAT(p7, reader)

	VPLUS(v0, v1, v2)
	VMINUS(v0, v1, v3)
	VPLUS(v6, v2, v6)
	VPLUS(v7, v3, v7)

settle:
	LOADAT(0, p5, p6, v2)
	IFZERO(p10, newest)
	LOAD(record_hi, p9, v3)
	LOAD(record_lo, p9, v4)
	BOTH(v6, v3, v0)
	BOTH(v7, v4, v1)
	WITHOUT(v6, v3, v6)
	WITHOUT(v7, v4, v7)
	EITHER(v0, v1, v0)
	VPLUS(v2, v0, v2)
	STOREAT(v2, 0, p5, p6)
	PLUS(p8, p5)
	MINUS($record__size, p9)
	MINUS($1, p10)
	JMP age

newest:
	VPLUS(v6, v7, v0)
	VPLUS(v2, v0, v2)
	STOREAT(v2, 0, p5, p6)
	PLUS($4, p0)
	NEXT(p5)
	REPEAT(p1, variable)
	LEAVE

// func productVector(counts []int32, terms []term, from, base, to []vector, gain *vector)
TEXT ·productVector(SB), NOSPLIT, $0-128
	MOVE(counts_base+0(FP), p0)
	MOVE(counts_len+8(FP), p1)
	MOVE(terms_base+24(FP), p2)
	MOVE(from_base+48(FP), p3)
	MOVE(base_base+72(FP), p4)
	MOVE(to_base+96(FP), p5)
	MOVE(gain+120(FP), p6)
	LOAD(0, p6, v8)
	IFZERO(p1, done)

row:
	ZERO(v0)
	MOVE32((p0), p6)
	IFZERO(p6, store)

term:
	MOVE32(term_index(p2), p7)
	BYTES(p7)
	BROADCAST(term_weight, p2, v1)
	TIMESAT(v1, 0, p3, p7, v2)
	VPLUS(v0, v2, v0)
	PLUS($term__size, p2)
	REPEAT(p6, term)

store:
	VTIMES(v8, v0, v0)
	LOAD(0, p4, v1)
	VPLUS(v1, v0, v0)
	STORE(v0, 0, p5)
	PLUS($4, p0)
	NEXT(p4)
	NEXT(p5)
	REPEAT(p1, row)

done:
	LEAVE

// EACH_READ begins the kernels that take reads, a history, at, stride and one
// value for each read. It leaves, for the read at p0, the newest place that it
// can see in p7, and the number of ages in p8.
#define EACH_READ \
	BYTES(p3);                   \
	BYTES(p4);                   \
	PLUS(p3, p2);                \
	IFZERO(p1, done);            \
read:                            \
	MOVE32(read_source(p0), p7); \
	BYTES(p7);                   \
	PLUS(p2, p7);                \
	MOVE32(read_delay(p0), p8);  \
	PLUS($1, p8)

// EACH_AGED_READ also leaves the link's age, from the ages at p6, in v0. v2 counts
// the ages that are tried, by the ones in v9.
#define EACH_AGED_READ \
	CONSTANT(ONE, v9);         \
	EACH_READ;                 \
	MOVE32(read_link(p0), p9); \
	BYTES(p9);                 \
	LOADAT(0, p6, p9, v0);     \
	ZERO(v2)

#define NEXT_READ \
	PLUS($read__size, p0); \
	NEXT(p5);              \
	REPEAT(p1, read);      \
done:                      \
	LEAVE

// func scoreVector(reads []read, x []vector, at, stride int, slopes, scores []vector)
TEXT ·scoreVector(SB), NOSPLIT, $0-112
	MOVE(reads_base+0(FP), p0)
	MOVE(reads_len+8(FP), p1)
	MOVE(x_base+24(FP), p2)
	MOVE(at+48(FP), p3)
	MOVE(stride+56(FP), p4)
	MOVE(slopes_base+64(FP), p5)
	MOVE(scores_base+88(FP), p6)
	EACH_READ
	MOVE32(read_scores(p0), p9)
	BYTES(p9)
	PLUS(p6, p9)
	LOAD(0, p5, v0)

age:
	LOAD(0, p7, v1)
	VTIMES(v0, v1, v1)
	LOAD(0, p9, v2)
	VPLUS(v2, v1, v2)
	STORE(v2, 0, p9)
	MINUS(p4, p7)
	NEXT(p9)
	REPEAT(p8, age)
	NEXT_READ

// func gatherVector(reads []read, x []vector, at, stride int, values, ages []vector)
TEXT ·gatherVector(SB), NOSPLIT, $0-112
	MOVE(reads_base+0(FP), p0)
	MOVE(reads_len+8(FP), p1)
	MOVE(x_base+24(FP), p2)
	MOVE(at+48(FP), p3)
	MOVE(stride+56(FP), p4)
	MOVE(values_base+64(FP), p5)
	MOVE(ages_base+88(FP), p6)
	EACH_AGED_READ
	ZERO(v1) // the value

age:
	EQUAL(v0, v2, v3)
	LOAD(0, p7, v4)
	BOTH(v4, v3, v4)
	EITHER(v1, v4, v1)
	VPLUS(v2, v9, v2)
	MINUS(p4, p7)
	REPEAT(p8, age)
	STORE(v1, 0, p5)
	NEXT_READ

// func scatterVector(reads []read, adjoint []vector, at, stride int, slopes, ages []vector)
TEXT ·scatterVector(SB), NOSPLIT, $0-112
	MOVE(reads_base+0(FP), p0)
	MOVE(reads_len+8(FP), p1)
	MOVE(adjoint_base+24(FP), p2)
	MOVE(at+48(FP), p3)
	MOVE(stride+56(FP), p4)
	MOVE(slopes_base+64(FP), p5)
	MOVE(ages_base+88(FP), p6)
	EACH_AGED_READ
	LOAD(0, p5, v1)

age:
	EQUAL(v0, v2, v3)
	BOTH(v1, v3, v3)
	LOAD(0, p7, v4)
	VPLUS(v4, v3, v4)
	STORE(v4, 0, p7)
	VPLUS(v2, v9, v2)
	MINUS(p4, p7)
	REPEAT(p8, age)
	NEXT_READ

// func chooseVector(delays []int32, scores, before, ages []vector)
TEXT ·chooseVector(SB), NOSPLIT, $0-96
	MOVE(delays_base+0(FP), p0)
	MOVE(delays_len+8(FP), p1)
	MOVE(scores_base+24(FP), p2)
	MOVE(before_base+48(FP), p3)
	MOVE(ages_base+72(FP), p4)
	CONSTANT(ONE, v9)

link:
	LOAD(0, p2, v0) // the score of a fresh read
	LOAD(0, p3, v1)
	ZERO(v2)        // the best score
	ZERO(v3)        // its age
	ZERO(v4)        // the last age tried
	MOVE32((p0), p5)
	IFZERO(p5, store)

age:
	LOAD(SIZE, p2, v5)
	VMINUS(v5, v0, v5)
	ABOVE(v4, v1, v6)
	WITHOUT(v5, v6, v5) // an age that is too old ties with a fresh read
	VPLUS(v4, v9, v4)
	ABOVE(v5, v2, v6)
	WHERE(v6, v5, v2)
	WHERE(v6, v4, v3)
	STORE(v2, 0, p2)
	NEXT(p2)
	REPEAT(p5, age)

store:
	STORE(v2, 0, p2)
	STORE(v3, 0, p4)
	PLUS($4, p0)
	NEXT(p2)
	NEXT(p3)
	NEXT(p4)
	REPEAT(p1, link)
	LEAVE

// func proxVector(terms []proxTerm, next, gates []vector, gain *vector)
TEXT ·proxVector(SB), NOSPLIT, $0-80
	MOVE(terms_base+0(FP), p0)
	MOVE(terms_len+8(FP), p1)
	MOVE(next_base+24(FP), p2)
	MOVE(gates_base+48(FP), p3)
	MOVE(gain+72(FP), p4)
	LOAD(0, p4, v8)
	CONSTANT(ONE, v9)

variable:
	LOAD(proxTerm_gradient, p0, v1)
	VTIMES(v8, v1, v1)
	LOAD(0, p2, v0)
	VMINUS(v0, v1, v0)
	LOAD(proxTerm_lambda, p0, v1)
	VTIMES(v8, v1, v1)
	VMINUS(v0, v1, v2)
	VPLUS(v0, v1, v3)
	LOAD(proxTerm_kink, p0, v0)
	ABOVE(v0, v2, v4)
	ABOVE(v3, v0, v5)
	BOTH(v4, v5, v4) // where the variable is held
	GREATER(v0, v2, v0)
	LESSER(v0, v3, v0)
	LOAD(proxTerm_lower, p0, v2)
	LOAD(proxTerm_upper, p0, v3)
	ABOVE(v2, v0, v5)
	EITHER(v4, v5, v4)
	ABOVE(v0, v3, v5)
	EITHER(v4, v5, v4)
	GREATER(v2, v0, v0)
	LESSER(v3, v0, v0)
	STORE(v0, 0, p2)
	WITHOUT(v9, v4, v4)
	STORE(v4, 0, p3)
	PLUS($proxTerm__size, p0)
	NEXT(p2)
	NEXT(p3)
	REPEAT(p1, variable)
	LEAVE

// func weighVector(agents []agent, adjoint, now, proposed, values, rested, advantages []vector)
TEXT ·weighVector(SB), NOSPLIT, $0-168
	MOVE(agents_base+0(FP), p0)
	MOVE(agents_len+8(FP), p1)
	MOVE(adjoint_base+24(FP), p2)
	MOVE(now_base+48(FP), p3)
	MOVE(proposed_base+72(FP), p4)
	MOVE(values_base+96(FP), p5)
	MOVE(rested_base+120(FP), p6)
	MOVE(advantages_base+144(FP), p7)
	CONSTANT(ONE, v9)

agent:
	ZERO(v0) // the payoff
	MOVE32(agent_size(p0), p8)

variable:
	LOAD(0, p4, v1)
	LOAD(0, p3, v2)
	VMINUS(v1, v2, v1)
	LOAD(0, p2, v2)
	VTIMES(v2, v1, v1)
	VPLUS(v0, v1, v0)
	NEXT(p2)
	NEXT(p3)
	NEXT(p4)
	REPEAT(p8, variable)

	LOAD(SIZE, p5, v1)
	GREATER(v1, v0, v1) // the value with no rest behind it
	LOAD(0, p6, v2)
	ZERO(v3)            // the value of resting on
	ZERO(v4)            // this length of rest
	MOVE32(agent_longestRest(p0), p8)
	PLUS($1, p8)

rest:
	LOAD(SIZE, p5, v5)
	EQUAL(v2, v4, v6)
	BOTH(v5, v6, v6)
	EITHER(v3, v6, v3)
	GREATER(v5, v0, v5)
	VMINUS(v5, v1, v5)
	STORE(v5, 0, p5)
	VPLUS(v4, v9, v4)
	NEXT(p5)
	REPEAT(p8, rest)

	VMINUS(v0, v3, v0)
	STORE(v0, 0, p7)
	PLUS($agent__size, p0)
	NEXT(p5)
	NEXT(p6)
	NEXT(p7)
	REPEAT(p1, agent)
	LEAVE

// func restVector(agents []agent, advantages, now, next, gates, rested []vector)
TEXT ·restVector(SB), NOSPLIT, $0-144
	MOVE(agents_base+0(FP), p0)
	MOVE(agents_len+8(FP), p1)
	MOVE(advantages_base+24(FP), p2)
	MOVE(now_base+48(FP), p3)
	MOVE(next_base+72(FP), p4)
	MOVE(gates_base+96(FP), p5)
	MOVE(rested_base+120(FP), p6)
	ZERO(v7)
	CONSTANT(MINUS_ONE, v8)

agent:
	LOAD(0, p2, v0)
	ABOVE(v7, v0, v0) // where the agent rests
	LOAD(0, p6, v1)
	VMINUS(v1, v8, v1)
	BOTH(v1, v0, v1)
	STORE(v1, 0, p6)
	MOVE32(agent_size(p0), p7)

variable:
	LOAD(0, p3, v1)
	LOAD(0, p4, v2)
	WHERE(v0, v1, v2)
	STORE(v2, 0, p4)
	LOAD(0, p5, v2)
	WHERE(v0, v8, v2)
	STORE(v2, 0, p5)
	NEXT(p3)
	NEXT(p4)
	NEXT(p5)
	REPEAT(p7, variable)

	PLUS($agent__size, p0)
	NEXT(p2)
	NEXT(p6)
	REPEAT(p1, agent)
	LEAVE

// func dotVector(a, b []vector, sum *vector)
TEXT ·dotVector(SB), NOSPLIT, $0-56
	MOVE(a_base+0(FP), p0)
	MOVE(a_len+8(FP), p1)
	MOVE(b_base+24(FP), p2)
	MOVE(sum+48(FP), p3)
	ZERO(v0)

variable:
	LOAD(0, p0, v1)
	LOAD(0, p2, v2)
	VTIMES(v1, v2, v1)
	VPLUS(v0, v1, v0)
	NEXT(p0)
	NEXT(p2)
	REPEAT(p1, variable)
	STORE(v0, 0, p3)
	LEAVE

// func blendVector(to, from []vector, factors *[2]vector)
TEXT ·blendVector(SB), NOSPLIT, $0-56
	MOVE(to_base+0(FP), p0)
	MOVE(from_base+24(FP), p1)
	MOVE(from_len+32(FP), p2)
	MOVE(factors+48(FP), p3)
	LOAD(0, p3, v6)
	LOAD(SIZE, p3, v7)
	CONSTANT(TINY, v8)
	CONSTANT(SIGN, v9)

variable:
	PREFETCH(AHEAD, p0)
	PREFETCH(AHEAD, p1)
	LOAD(0, p0, v0)
	LOAD(0, p1, v1)
	VTIMES(v6, v0, v0)
	VTIMES(v7, v1, v1)
	VPLUS(v0, v1, v0)
	WITHOUT(v0, v9, v1)
	ABOVE(v1, v8, v1)
	BOTH(v0, v1, v0)
	STORE(v0, 0, p0)
	NEXT(p0)
	NEXT(p1)
	REPEAT(p2, variable)
	LEAVE

// A bundle is four vectors, whose sums are kept in v0 to v3.
#define BUNDLE (4*SIZE)
#define BUNDLES(p) SHIFT($7, p)
#define ZERO_SUMS ZERO(v0); ZERO(v1); ZERO(v2); ZERO(v3)
#define STORE_SUMS(p) STORE(v0, 0, p); STORE(v1, SIZE, p); STORE(v2, 2*SIZE, p); STORE(v3, 3*SIZE, p)

// SCALED adds v4 times a vector in memory to sum, and overwrites v5.
#define SCALED(offset, p, sum) LOAD(offset, p, v5); TIMES64(v4, v5, v5); PLUS64(sum, v5, sum)

// func combineVector(to, data []bundle, stride int, weights []float64)
TEXT ·combineVector(SB), NOSPLIT, $0-80
	MOVE(to_base+0(FP), p0)
	MOVE(to_len+8(FP), p1)
	MOVE(data_base+24(FP), p2)
	MOVE(stride+48(FP), p3)
	BUNDLES(p3)

samples:
	MOVE(p2, p4)
	MOVE(weights_base+56(FP), p5)
	MOVE(weights_len+64(FP), p6)
	ZERO_SUMS

column:
	BROADCAST64(0, p5, v4)
	SCALED(0, p4, v0)
	SCALED(SIZE, p4, v1)
	SCALED(2*SIZE, p4, v2)
	SCALED(3*SIZE, p4, v3)
	PLUS($BUNDLE, p4)
	PLUS($8, p5)
	REPEAT(p6, column)

	STORE_SUMS(p0)
	PLUS($BUNDLE, p0)
	PLUS(p3, p2)
	REPEAT(p1, samples)
	LEAVE

// func correlateVector(a, data []bundle, stride int, sum *bundle)
TEXT ·correlateVector(SB), NOSPLIT, $0-64
	MOVE(a_base+0(FP), p0)
	MOVE(a_len+8(FP), p1)
	MOVE(data_base+24(FP), p2)
	MOVE(stride+48(FP), p3)
	MOVE(sum+56(FP), p4)
	BUNDLES(p3)
	ZERO_SUMS

samples:
	LOAD(0, p0, v4)
	SCALED(0, p2, v0)
	LOAD(SIZE, p0, v4)
	SCALED(SIZE, p2, v1)
	LOAD(2*SIZE, p0, v4)
	SCALED(2*SIZE, p2, v2)
	LOAD(3*SIZE, p0, v4)
	SCALED(3*SIZE, p2, v3)
	PLUS($BUNDLE, p0)
	PLUS(p3, p2)
	REPEAT(p1, samples)
	STORE_SUMS(p4)
	LEAVE

// HORNER takes the series in v2 one term further, at v0. It overwrites v3.
#define HORNER(k) BROADCAST64(expTable_series+8*(k), p2, v3); TIMES64(v2, v0, v2); PLUS64(v2, v3, v2)

// func missesVector(margins []bundle, table *expTable)
TEXT ·missesVector(SB), NOSPLIT, $0-32
	MOVE(margins_base+0(FP), p0)
	MOVE(margins_len+8(FP), p1)
	MOVE(table+24(FP), p2)
	SHIFT($2, p1)
	BROADCAST64(expTable_least, p2, v4)
	BROADCAST64(expTable_greatest, p2, v5)
	BROADCAST64(expTable_log2e, p2, v6)
	BROADCAST64(expTable_rounder, p2, v7)
	BROADCAST64(expTable_ln2High, p2, v8)
	BROADCAST64(expTable_ln2Low, p2, v9)

samples:
	LOAD(0, p0, v0)
	GREATER64(v4, v0, v0)
	LESSER64(v5, v0, v0)
	TIMES64(v0, v6, v1)
	PLUS64(v1, v7, v1)
	MINUS64(v1, v7, v2) // k
	EXPONENT64(v1)      // 2^k
	TIMES64(v2, v8, v3)
	MINUS64(v0, v3, v0)
	TIMES64(v2, v9, v3)
	MINUS64(v0, v3, v0) // r
	BROADCAST64(expTable_series+8*12, p2, v2)
	HORNER(11)
	HORNER(10)
	HORNER(9)
	HORNER(8)
	HORNER(7)
	HORNER(6)
	HORNER(5)
	HORNER(4)
	HORNER(3)
	HORNER(2)
	HORNER(1)
	HORNER(0) // which leaves 1 in v3
	TIMES64(v2, v1, v2)
	PLUS64(v3, v2, v2)
	OVER64(v3, v2, v2)
	STORE(v2, 0, p0)
	NEXT(p0)
	REPEAT(p1, samples)
	LEAVE

// ROW sets p6 to the number of entries left of the diagonal in row p5, and p7 to the x of the
// first. p0 points to that row's first column, and p3 to the whole of x.
#define ROW MOVE((p0), p7); MOVE(p5, p6); MINUS(p7, p6); BYTES(p7); PLUS(p3, p7)

// KNOWN takes the entry at p2, times the x at p7, from sum, and moves on. It overwrites v2 and v3.
#define KNOWN(sum) \
	BROADCAST64(0, p2, v2); \
	LOAD(0, p7, v3);        \
	TIMES64(v2, v3, v3);    \
	MINUS64(sum, v3, sum);  \
	PLUS($8, p2);           \
	NEXT(p7)

// func substituteVector(first []int, factor []float64, x, b [][4]float64)
TEXT ·substituteVector(SB), NOSPLIT, $0-96
	MOVE(first_base+0(FP), p0)
	MOVE(first_len+8(FP), p1)
	MOVE(factor_base+24(FP), p2)
	MOVE(x_base+48(FP), p3)
	MOVE(b_base+72(FP), p4)
	MOVE($0, p5)

forward:
	ROW
	LOAD(0, p4, v0)
	ZERO(v1)
	IFZERO(p6, pivot)

known:
	KNOWN(v0)
	MINUS($1, p6)
	IFZERO(p6, pivot)
	KNOWN(v1)
	REPEAT(p6, known)

pivot:
	PLUS64(v0, v1, v0)
	BROADCAST64(0, p2, v2)
	TIMES64(v0, v2, v0)
	STORE(v0, 0, p7)
	PLUS($8, p0)
	PLUS($8, p2)
	NEXT(p4)
	PLUS($1, p5)
	REPEAT(p1, forward)

backward:
	MINUS($8, p0)
	MINUS($8, p2)
	MINUS($1, p5)
	ROW
	MOVE(p5, p7)
	BYTES(p7)
	PLUS(p3, p7)
	LOAD(0, p7, v0)
	BROADCAST64(0, p2, v2)
	TIMES64(v0, v2, v0)
	STORE(v0, 0, p7)
	IFZERO(p5, done)
	IFZERO(p6, backward)

earlier:
	MINUS($8, p2)
	MINUS($SIZE, p7)
	BROADCAST64(0, p2, v2)
	TIMES64(v2, v0, v2)
	LOAD(0, p7, v3)
	MINUS64(v3, v2, v3)
	STORE(v3, 0, p7)
	REPEAT(p6, earlier)
	JMP backward

done:
	LEAVE
