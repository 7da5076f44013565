//go:build (amd64 || arm64) && !purego

package lanes

import (
	"runtime"

	"golang.org/x/sys/cpu"
)

func fastest() (k *kernels, vectorised bool) {
	if runtime.GOARCH == "amd64" && !cpu.X86.HasAVX2 { // every arm64 has NEON
		return &plain, false
	}
	return &tuned, true
}

var tuned = kernels{
	measureVector, advanceVector, transmitVector, retreatVector,
	productVector, scoreVector, chooseVector, gatherVector, scatterVector,
	proxVector, weighVector, restVector, dotVector, blendVector,
	combineVector, correlateVector, missesVector, substituteVector,
}

//go:noescape
func measureVector(reach, windows []int32, x []vector, at, stride int, pairs []vector)

//go:noescape
func advanceVector(counts []int32, terms []term, pairs, guide, now, next []vector, gain *vector)

//go:noescape
func transmitVector(later, gates, guide, now, pairs []vector, gain *vector)

//go:noescape
func retreatVector(reach, counts []int32, terms []term, pairs, x, adjoint []vector, at, stride int, records []record)

//go:noescape
func productVector(counts []int32, terms []term, from, base, to []vector, gain *vector)

//go:noescape
func scoreVector(reads []read, x []vector, at, stride int, slopes, scores []vector)

//go:noescape
func chooseVector(delays []int32, scores, before, ages []vector)

//go:noescape
func gatherVector(reads []read, x []vector, at, stride int, values, ages []vector)

//go:noescape
func scatterVector(reads []read, adjoint []vector, at, stride int, slopes, ages []vector)

//go:noescape
func proxVector(terms []proxTerm, next, gates []vector, gain *vector)

//go:noescape
func weighVector(agents []agent, adjoint, now, proposed, values, rested, advantages []vector)

//go:noescape
func restVector(agents []agent, advantages, now, next, gates, rested []vector)

//go:noescape
func dotVector(a, b []vector, sum *vector)

//go:noescape
func blendVector(to, from []vector, factors *[2]vector)

//go:noescape
func combineVector(to, data []bundle, stride int, weights []float64)

//go:noescape
func correlateVector(a, data []bundle, stride int, sum *bundle)

//go:noescape
func missesVector(margins []bundle, table *expTable)

//go:noescape
func substituteVector(first []int, factor []float64, x, b [][4]float64)
