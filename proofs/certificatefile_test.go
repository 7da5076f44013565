package proofs

import (
	"bytes"
	"context"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/reference"
)

// certificateFile returns a file of format 1. These must verify for ever.
func certificateFile(t testing.TB, kind Kind) []byte {
	return prooftest.Must(os.ReadFile("testdata/certificate-1-" + string(kind) + ".json"))(t)
}

func sampleCertificate(t testing.TB, kind Kind) *Certificate {
	c := prooftest.Must(ParseCertificate("sample", certificateFile(t, kind)))(t)
	if c.Kind != kind {
		t.Fatalf("the %s sample has the kind %s", kind, c.Kind)
	}
	return c
}

func checkCertificateRoundTrip(t *testing.T, c *Certificate) {
	data := prooftest.Must(c.Marshal())(t)
	again := prooftest.Must(ParseCertificate("again", data))(t)
	if !IsCertificate(data) || again.Kind != c.Kind || !slices.Equal(again.Stepsizes, c.Stepsizes) ||
		!cmp.Equal(again.Proof, c.Proof, cmpopts.EquateEmpty()) || !bytes.Equal(prooftest.Must(again.Marshal())(t), data) {
		t.Fatalf("this file does not read back as it was written:\n%s", data)
	}
}

func TestCertificateFilesRoundTrip(t *testing.T) {
	for _, kind := range allKinds {
		checkCertificateRoundTrip(t, sampleCertificate(t, kind))
	}
}

// Each sample is close to the edge of its kind, with as many features as that allows.
func TestSavedCertificatesKeepTheirGuarantees(t *testing.T) {
	for name, want := range map[string]struct {
		kind         Kind
		almostSurely bool
		budget       int // for a millionfold fall
	}{
		"shaped-rate":      {kind: ShapedRate, budget: 383},
		"contraction-rate": {kind: ContractionRate, budget: 48},
		"descent-rate":     {kind: DescentRate, budget: 1668},
		"random-draws":     {kind: RandomDraws, almostSurely: true},
		"momentum":         {kind: Weighted},
		"jitter":           {kind: Shaped},
		"consensus":        {kind: Contraction},
	} {
		c := prooftest.Must(ParseCertificate(name, certificateFile(t, Kind(name))))(t)
		checkCertificateRoundTrip(t, c)
		g := prooftest.Must(c.Verify(t.Context()))(t)
		budget, _ := g.Budget(1e-6)
		if c.Kind != want.kind || !g.Convergence || g.AlmostSurely != want.almostSurely || budget != want.budget {
			t.Errorf("%s: got %s, %+v and a budget of %d", name, c.Kind, g, budget)
		}
		if g.Rate > 0 {
			c.Proof.Rate = math.Pow(g.Rate, 1.1)
		} else {
			scaleBy(c.Stepsizes, 1.1)
		}
		if _, err := c.Verify(t.Context()); err == nil {
			t.Errorf("%s: accepted a tenth beyond its edge", name)
		}
	}
}

func TestOtherFilesAreNotCertificates(t *testing.T) {
	for _, data := range [][]byte{nil, []byte("[]"), []byte(`{"kind": "gain", "claim": "cycle"}`), sample(t, Divergence)} {
		if IsCertificate(data) {
			t.Errorf("took %.40q for a certificate", data)
		}
	}
}

func TestMalformedCertificatesNameThePlace(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{`"format": 1`, `"format": 3`, "has format 3"},
		{`"format": 1,`, ``, "format is missing"},
		{`"kind": "gain"`, `"claim": "cycle"`, "not a certificate"},
		{`"gain"`, `"Gain"`, `the kind is "Gain"`},
		{`"gain"`, `"signs"`, "proof.reader_weights has 3 entries, but this signs certificate needs 0"},
		{`"problem"`, `"task"`, "problem is missing"},
		{`"Q":`, `"Q":"q.mtx","start":`, "problem"},
		{`"stepsizes": [`, `"stepsizes": [-`, "stepsizes[0] is -0.407"},
		{`"stepsizes": [`, `"stepsizes": [1,`, "4 stepsizes"},
		{`"stepsizes"`, `"stepsizes": [], "stepsizes"`, `the key "stepsizes" twice`},
		{`"stepsizes"`, `"Stepsizes": [9, 9, 9], "stepsizes"`, `must be written "stepsizes"`},
		{`"turns"`, `"Turns":[],"turns"`, `must be written "turns"`},
		{`"weights":[`, `"weights":[null,`, "proof.weights[0] is null"},
		{`"weights":[`, `"weights":[1,`, "proof.weights has 4 entries"},
		{`"turns":[`, `"turns":[0,`, "proof.turns has 8 entries"},
		{`"sizes":[`, `"sizes":[-`, "proof.sizes[0] is -1"},
		{`,1],"sizes"`, `,0.9],"sizes"`, "proof.ends must rise to 1"},
		{"}\n}", "}", "not valid JSON"},
	} {
		data := bytes.Replace(certificateFile(t, Gain), []byte(c.from), []byte(c.to), 1)
		if _, err := ParseCertificate("c.json", data); err == nil || !strings.HasPrefix(err.Error(), "c.json: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s → %s: got %v, want %q", c.from, c.to, err, c.want)
		}
	}
}

func FuzzCertificate(f *testing.F) {
	for _, kind := range allKinds {
		f.Add(certificateFile(f, kind))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := ParseCertificate("fuzz", data)
		if err != nil {
			return
		}
		checkCertificateRoundTrip(t, c)
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := c.Verify(ctx); err != nil {
			return
		}
		// An agent whose neighbours stand still overshoots for ever once γQ_kk reaches 2.
		if q, isQuadratic := c.Problem.Objective().(*reference.Quadratic); isQuadratic {
			for i, stepsize := range c.Stepsizes {
				if k, _ := c.Problem.Block(i); stepsize*q.Q().At(k, k) > 2 {
					t.Fatalf("accepted a stepsize of %v for agent %d", stepsize, i)
				}
			}
		}
	})
}
