// What a careful researcher would write in C++. The (1+lambda) EA re-evaluates its parent, draws
// geometric gaps between flips, and updates values from the flips. The EDAs are plain loops.
// Usage: peer ALGORITHM PROBLEM N SIZE SIGMA EVALUATIONS RUNS
//   ALGORITHM is ea, cga or umda, and SIZE its lambda or k. The EDAs run on OneMax.
//   SIGMA is that of Gaussian noise; 0 stands for bitwise noise with q=1.
// Prints nanoseconds per evaluation, and the mean true value at the end of a run.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <numeric>
#include <random>
#include <string>
#include <vector>

using Bits = std::vector<unsigned char>;
using Flips = std::vector<int>;

static int n, size;
static long evaluations;
static double sigma, gap_factor;
static std::mt19937_64 generator(1);
static std::normal_distribution<double> normal;

static double uniform() { return (generator() >> 11) * 0x1p-53; }
static int gap() { return static_cast<int>(std::log(1 - uniform()) * gap_factor); }

// A problem keeps a count up to date: `flip` changes one bit, and returns the new count.
struct Jump {
    static int flip(Bits &x, int i, int ones) { return ones + ((x[i] ^= 1) ? 1 : -1); }
    static int count(const Bits &x) { return std::accumulate(x.begin(), x.end(), 0); }
    static int value(int ones) { return ones <= n - 3 || ones == n ? 3 + ones : n - ones; }
};

struct LeadingOnes {
    static int flip(Bits &x, int i, int length) {
        x[i] ^= 1;
        if (i != length) return std::min(i, length);
        while (length < n && x[length]) ++length;
        return length;
    }
    static int count(const Bits &x) { return std::find(x.begin(), x.end(), 0) - x.begin(); }
    static int value(int length) { return length; }
};

struct IsingRing {
    static int flip(Bits &x, int i, int agreeing) {
        x[i] ^= 1;
        const int now = (x[i] == x[i ? i - 1 : n - 1]) + (x[i] == x[i + 1 < n ? i + 1 : 0]);
        return agreeing + 2 * now - 2;
    }
    static int count(const Bits &x) {
        int agreeing = 0;
        for (int i = 0; i < n; ++i) agreeing += x[i] == x[(i + 1) % n];
        return agreeing;
    }
    static int value(int agreeing) { return agreeing; }
};

template <class Problem>
static int flip_some(Bits &x, int count, Flips &flips) {
    flips.clear();
    for (int i = gap(); i < n; i += 1 + gap()) {
        flips.push_back(i);
        count = Problem::flip(x, i, count);
    }
    return count;
}

static void toggle(Bits &x, const Flips &flips) {
    for (const int i : flips) x[i] ^= 1;
}

template <class Problem>
static double ea() {
    Bits x(n);
    for (auto &bit : x) bit = generator() & 1;
    int count = Problem::count(x);
    Flips flips, best_flips, noise;
    const auto measure = [&](int own) -> double {
        if (sigma > 0) return Problem::value(own) + sigma * normal(generator);
        const int seen = flip_some<Problem>(x, own, noise);
        toggle(x, noise);
        return Problem::value(seen);
    };
    for (long t = 0; t < evaluations / (size + 1); ++t) {
        const double stored = measure(count);
        double best = -INFINITY;
        int best_count = 0;
        for (int child = 0; child < size; ++child) {
            const int own = flip_some<Problem>(x, count, flips);
            const double value = measure(own);
            toggle(x, flips);
            if (value > best) {
                best = value;
                best_count = own;
                best_flips.swap(flips);
            }
        }
        if (best >= stored) {
            toggle(x, best_flips);
            count = best_count;
        }
    }
    return Problem::value(count);
}

static double sample(const std::vector<double> &frequencies, Bits &x) {
    int ones = 0;
    for (int i = 0, length = n; i < length; ++i) ones += x[i] = uniform() < frequencies[i];
    return ones + sigma * normal(generator);
}

static double rounded_ones(const std::vector<double> &frequencies) {
    return std::count_if(frequencies.begin(), frequencies.end(), [](double f) { return f > 0.5; });
}

static double cga() {
    std::vector<double> frequencies(n, 0.5);
    Bits winner(n), loser(n);
    const double step = 1.0 / size, low = 1.0 / n, high = 1 - low;
    for (long t = 0; t < evaluations / 2; ++t) {
        if (sample(frequencies, winner) < sample(frequencies, loser)) winner.swap(loser);
        for (int i = 0, length = n; i < length; ++i)
            frequencies[i] = std::clamp(frequencies[i] + (winner[i] - loser[i]) * step, low, high);
    }
    return rounded_ones(frequencies);
}

static double umda() {
    const int mu = size / 5;
    std::vector<double> frequencies(n, 0.5), values(size);
    std::vector<Bits> samples(size, Bits(n));
    std::vector<int> order(size), ones(n);
    const double low = 1.0 / n, high = 1 - low;
    for (long t = 0; t < evaluations / size; ++t) {
        for (int j = 0; j < size; ++j) values[j] = sample(frequencies, samples[j]);
        std::iota(order.begin(), order.end(), 0);
        std::nth_element(order.begin(), order.begin() + mu, order.end(),
                         [&](int a, int b) { return values[a] > values[b]; });
        std::fill(ones.begin(), ones.end(), 0);
        for (int j = 0; j < mu; ++j)
            for (int i = 0, length = n; i < length; ++i) ones[i] += samples[order[j]][i];
        for (int i = 0; i < n; ++i) frequencies[i] = std::clamp(1.0 * ones[i] / mu, low, high);
    }
    return rounded_ones(frequencies);
}

int main(int, char **arguments) {
    const std::string algorithm = arguments[1], problem = arguments[2];
    n = std::atoi(arguments[3]);
    size = std::atoi(arguments[4]);
    sigma = std::atof(arguments[5]);
    evaluations = std::atol(arguments[6]);
    const int runs = std::atoi(arguments[7]);
    gap_factor = 1 / std::log1p(-1.0 / n);
    const auto run = algorithm == "cga"         ? cga
                     : algorithm == "umda"      ? umda
                     : problem == "LeadingOnes" ? ea<LeadingOnes>
                     : problem == "IsingRing"   ? ea<IsingRing>
                                                : ea<Jump>;
    double total = 0;
    const std::clock_t started = std::clock();
    for (int i = 0; i < runs; ++i) total += run();
    const double seconds = static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC;
    std::printf("%f %f\n", 1e9 * seconds / (runs * evaluations), total / runs);
}
