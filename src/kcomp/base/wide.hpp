// A double with a 64-bit exponent, so that weighted counts neither underflow nor overflow.
#pragma once

#include <cmath>
#include <cstdint>

// mantissa * 2^(512 * scale), with the mantissa zero or within 2^-256 .. 2^256 in size.
struct Wide {
    double mantissa = 0;
    int64_t scale = 0;

    void set(double value, int64_t power_of_two) {
        int own;
        value = std::frexp(value, &own);
        power_of_two += own;
        scale = power_of_two / 512;
        mantissa = std::ldexp(value, int(power_of_two % 512));
        rescale();
    }

    void multiply(const Wide &other) {
        mantissa *= other.mantissa;
        scale += other.scale;
        rescale();
    }

    void add(const Wide &other) {
        if (other.mantissa == 0) return;
        if (mantissa == 0 || other.scale > scale + 1) return void(*this = other);
        if (other.scale == scale) mantissa += other.mantissa;
        else if (other.scale == scale - 1) mantissa += other.mantissa * 0x1p-512;
        else if (other.scale == scale + 1) mantissa = mantissa * 0x1p-512 + other.mantissa, scale++;
        rescale();
    }

    double over(const Wide &other) const {
        const double gap = std::fmax(-4, std::fmin(4, double(scale - other.scale)));
        return gap ? std::ldexp(mantissa / other.mantissa, int(512 * gap)) : mantissa / other.mantissa;
    }

private:
    void rescale() {
        const double size = std::fabs(mantissa);
        if (size > 0x1p256) mantissa *= 0x1p-512, scale++;
        else if (size < 0x1p-256 && size) mantissa *= 0x1p512, scale--;
    }
};
