package report

import "math"

// maxBuckets bounds the points of a series. It is even.
const maxBuckets = 600

// A series keeps the least and the greatest of each stretch of a sequence of
// any length, so that thinning it hides no spike.
type series struct {
	buckets []bucket
	width   int // values per bucket
	length  int
}

// A bucket covers the places from first to last in the sequence.
type bucket struct {
	first, last int
	low, high   float64 // low > high if no value was finite
}

func newBucket(first, last int, value float64) bucket {
	if !finite(value) {
		return bucket{first, last, math.Inf(1), math.Inf(-1)}
	}
	return bucket{first, last, value, value}
}

func (b bucket) empty() bool { return b.low > b.high }

func (b bucket) join(next bucket) bucket {
	return bucket{b.first, next.last, min(b.low, next.low), max(b.high, next.high)}
}

func seriesOf(values []float64) *series {
	var s series
	for _, value := range values {
		s.add(value)
	}
	return &s
}

func (s *series) add(value float64) {
	s.width = max(s.width, 1)
	if s.length == maxBuckets*s.width {
		for k := range maxBuckets / 2 {
			s.buckets[k] = s.buckets[2*k].join(s.buckets[2*k+1])
		}
		s.buckets, s.width = s.buckets[:maxBuckets/2], 2*s.width
	}
	if next, last := newBucket(s.length, s.length, value), len(s.buckets)-1; s.length%s.width == 0 {
		s.buckets = append(s.buckets, next)
	} else {
		s.buckets[last] = s.buckets[last].join(next)
	}
	s.length++
}

// addSample is for a sequence that comes thinned already, with one value for a stretch.
func (s *series) addSample(first, last int, value float64) {
	s.buckets, s.length = append(s.buckets, newBucket(first, last, value)), last+1
}

// extremes lists both ends of every bucket that is not empty.
func (s *series) extremes() []float64 {
	var values []float64
	for _, b := range s.buckets {
		if !b.empty() {
			values = append(values, b.low, b.high)
		}
	}
	return values
}
