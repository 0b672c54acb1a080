// The (1+lambda) EA on Jump under bitwise noise, re-evaluating its parent, as a researcher would
// write it: geometric gaps between flips, and the count of ones kept up to date.
// Usage: peer N K LAMBDA EVALUATIONS. Prints nanoseconds per evaluation, and the mean count of ones.
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>
#include <vector>

static int n, k;
static double gap_factor;
static std::mt19937_64 generator(1);
static std::vector<signed char> x;

static int gap() {
    const double uniform = ((generator() >> 11) + 1) * 0x1p-53;
    return static_cast<int>(std::log(uniform) * gap_factor);
}

static int jump(int ones) { return ones <= n - k || ones == n ? k + ones : n - ones; }

static int noisy_value(int ones) {
    for (int i = gap(); i < n; i += 1 + gap()) ones += 1 - 2 * x[i];
    return jump(ones);
}

int main(int, char **arguments) {
    n = std::atoi(arguments[1]);
    k = std::atoi(arguments[2]);
    const int lambda = std::atoi(arguments[3]);
    const long iterations = std::atol(arguments[4]) / (lambda + 1);
    gap_factor = 1 / std::log1p(-1.0 / n);
    int ones = 0;
    for (int i = 0; i < n; ++i) ones += x.emplace_back(generator() & 1);

    std::vector<int> flips, best_flips;
    double sum_of_ones = 0;
    const std::clock_t started = std::clock();
    for (long t = 0; t < iterations; ++t) {
        const int stored = noisy_value(ones);
        int best = -1, best_ones = 0;
        for (int child = 0; child < lambda; ++child) {
            int child_ones = ones;
            flips.clear();
            for (int i = gap(); i < n; i += 1 + gap()) {
                flips.push_back(i);
                child_ones += 1 - 2 * x[i];
                x[i] ^= 1;
            }
            const int value = noisy_value(child_ones);
            for (const int i : flips) x[i] ^= 1;
            if (value > best) {
                best = value;
                best_ones = child_ones;
                best_flips.swap(flips);
            }
        }
        if (best >= stored) {
            for (const int i : best_flips) x[i] ^= 1;
            ones = best_ones;
        }
        sum_of_ones += ones;
    }
    const double seconds = static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC;
    std::printf("%f %f\n", 1e9 * seconds / (iterations * (lambda + 1)), sum_of_ones / iterations);
}
