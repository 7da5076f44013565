package lanes

// These sums give each lane a variable, since the compiler keeps no array in registers.

// sumTerms sets sum to Σ w·from.
func sumTerms(sum *vector, terms []term, from []vector) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	for _, t := range terms {
		v, w := &from[uint32(t.index)], t.weight
		s0 += float32(w * v[0])
		s1 += float32(w * v[1])
		// The compiler loads all that it can before it adds, and x86-64 lacks the registers
		// for eight values beside eight sums. It moves no load past a store.
		sum[0], sum[1] = s0, s1
		s2 += float32(w * v[2])
		s3 += float32(w * v[3])
		s4 += float32(w * v[4])
		s5 += float32(w * v[5])
		s6 += float32(w * v[6])
		s7 += float32(w * v[7])
	}
	sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7] = s0, s1, s2, s3, s4, s5, s6, s7
}

// sumPairs sets centre to Σ w·pair₀ and swing to Σ |w|·pair₁.
func sumPairs(centre, swing *vector, terms []term, pairs []vector) {
	sumTerms(centre, terms, pairs)
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	seconds := pairs[1:]
	for _, t := range terms {
		v, w := &seconds[uint32(t.index)], abs(t.weight)
		s0 += float32(w * v[0])
		s1 += float32(w * v[1])
		swing[0], swing[1] = s0, s1 // as in sumTerms
		s2 += float32(w * v[2])
		s3 += float32(w * v[3])
		s4 += float32(w * v[4])
		s5 += float32(w * v[5])
		s6 += float32(w * v[6])
		s7 += float32(w * v[7])
	}
	swing[0], swing[1], swing[2], swing[3], swing[4], swing[5], swing[6], swing[7] = s0, s1, s2, s3, s4, s5, s6, s7
}

func dotPlain(a, b []vector, sum *vector) {
	var s0, s1, s2, s3, s4, s5, s6, s7 float32
	b = b[:len(a)]
	for k := range a {
		u, v := &a[k], &b[k]
		s0 += float32(u[0] * v[0])
		s1 += float32(u[1] * v[1])
		sum[0], sum[1] = s0, s1 // as in sumTerms
		s2 += float32(u[2] * v[2])
		s3 += float32(u[3] * v[3])
		s4 += float32(u[4] * v[4])
		s5 += float32(u[5] * v[5])
		s6 += float32(u[6] * v[6])
		s7 += float32(u[7] * v[7])
	}
	sum[0], sum[1], sum[2], sum[3], sum[4], sum[5], sum[6], sum[7] = s0, s1, s2, s3, s4, s5, s6, s7
}
