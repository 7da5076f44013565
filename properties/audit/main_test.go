package audit

import (
	"flag"
	"testing"
)

// TestMain keeps the fuzzer from spending its time on minimising each new input.
func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "10x"); err != nil {
		panic(err)
	}
	m.Run()
}
