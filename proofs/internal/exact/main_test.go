package exact

import (
	"flag"
	"os"
	"testing"
)

// The same cases run every time, unless RAPID_SEED or -rapid.seed picks others.
func TestMain(m *testing.M) {
	if os.Getenv("RAPID_SEED") == "" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			panic(err)
		}
	}
	m.Run()
}
