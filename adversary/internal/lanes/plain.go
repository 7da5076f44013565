package lanes

import "math"

// kernels are the inner loops of a sweep, over one tile. Histories are rows of one vector per
// agent, and each kernel gets them from row t − depth on.
type kernels struct {
	// measure fills in the windows that end at row t of x.
	measure func(w *tile, x []vector, windows []window)
	// advance writes row t+1 of x, choosing by the signs of row t+1 of the adjoint.
	advance func(w *tile, x, adjoint []vector, windows []window, multiplier *vector)
	// retreat adds what row t+1 of the adjoint owes to rows t − depth to t.
	// records has room for depth+1 entries.
	retreat func(w *tile, x, adjoint []vector, records []extremes, multiplier *vector)
	// dot sets sum to the inner products of a and b.
	dot func(a, b []vector, sum *vector)
	// blend sets dst to factor·src + keep·dst, with tiny results flushed to zero.
	blend func(dst, src []vector, factor *vector, keep float32)
}

// plain is the portable twin of the vector kernels, and gives the same numbers.
// Its float32 conversions stop the compiler from fusing operations.
var plain = kernels{measurePlain, advancePlain, retreatPlain, dotPlain, blendPlain}

// tiny is far below the normalised state, and far above the slow subnormal numbers.
const tiny = 0x1p-60

const signBit = 1 << 31

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ signBit) }

func measurePlain(w *tile, x []vector, windows []window) {
	n, slots := w.agents, w.slots
	x = x[w.first:]
	for j, reach := range w.reach {
		hi := x[w.depth*n+j]
		lo := hi
		for age, slot := range slots[:reach+1] {
			v, out := &x[(w.depth-age)*n+j], &windows[slot]
			for l := range Count {
				hi[l], lo[l] = max(hi[l], v[l]), min(lo[l], v[l])
				out.sum[l], out.width[l] = hi[l]+lo[l], hi[l]-lo[l]
			}
		}
		slots = slots[reach+1:]
	}
}

func advancePlain(w *tile, x, adjoint []vector, windows []window, multiplier *vector) {
	n, reads := w.agents, w.reads
	x, adjoint = x[w.first:], adjoint[w.first:]
	for i, count := range w.readCounts {
		var centre, swing vector
		for _, read := range reads[:count] {
			values, size := &windows[read.index], abs(read.weight)
			for l := range Count {
				centre[l] += float32(read.weight * values.sum[l])
				swing[l] += float32(size * values.width[l])
			}
		}
		reads = reads[count:]
		now, next, p := &x[w.depth*n+i], &x[(w.depth+1)*n+i], &adjoint[(w.depth+1)*n+i]
		for l := range Count {
			push := math.Float32frombits(math.Float32bits(swing[l]) ^ math.Float32bits(p[l])&signBit)
			next[l] = now[l] + float32(multiplier[l]*(centre[l]+push-float32(w.diagonal[i]*now[l])))
		}
	}
}

func retreatPlain(w *tile, x, adjoint []vector, records []extremes, multiplier *vector) {
	n, counts, readers := w.agents, w.readerCounts, w.readers
	later := adjoint[(w.depth+1)*n:]
	x, adjoint = x[w.first:], adjoint[w.first:]
	for j, reach := range w.reach {
		// records[age] holds the extremes of the values newer than age.
		hi := x[w.depth*n+j]
		lo := hi
		for age := 1; age <= int(reach); age++ {
			records[age] = extremes{hi, lo}
			for l, v := range &x[(w.depth-age)*n+j] {
				hi[l], lo[l] = max(hi[l], v), min(lo[l], v)
			}
		}
		var owedHi, owedLo vector // passed to newer values until one is the extreme
		for age := int(reach); age >= 0; age-- {
			var centre, swing vector
			for _, reader := range readers[:counts[0]] {
				for l, p := range &later[reader.index] {
					product := float32(reader.weight * p)
					centre[l] += product
					swing[l] += abs(product)
				}
			}
			readers, counts = readers[counts[0]:], counts[1:]
			v, out := &x[(w.depth-age)*n+j], &adjoint[(w.depth-age)*n+j]
			for l := range Count {
				owedHi[l] += centre[l] + swing[l]
				owedLo[l] += centre[l] - swing[l]
				if age == 0 {
					p := later[w.first+j][l]
					out[l] += p + float32(multiplier[l]*(owedHi[l]+owedLo[l]-float32(w.diagonal[j]*p)))
					continue
				}
				var taken float32
				if v[l] > records[age].hi[l] {
					taken, owedHi[l] = owedHi[l], 0
				} else if v[l] < records[age].lo[l] {
					taken, owedLo[l] = owedLo[l], 0
				}
				out[l] += float32(multiplier[l] * taken)
			}
		}
	}
}

func dotPlain(a, b []vector, sum *vector) {
	*sum = vector{}
	for k := range a {
		for l := range Count {
			sum[l] += float32(a[k][l] * b[k][l])
		}
	}
}

func blendPlain(dst, src []vector, factor *vector, keep float32) {
	for k := range src {
		for l := range Count {
			v := float32(factor[l]*src[k][l]) + float32(keep*dst[k][l])
			if !(abs(v) > tiny) {
				v = 0
			}
			dst[k][l] = v
		}
	}
}
