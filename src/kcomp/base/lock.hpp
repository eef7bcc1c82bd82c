// A lock for work of well under a microsecond, where sleeping would cost more than waiting.
#pragma once

#include <atomic>
#include <thread>

class Lock {
public:
    void acquire() {
        while (held.exchange(true, std::memory_order_acquire))
            for (int spins = 0; held.load(std::memory_order_relaxed); spins++)
                if (spins > PATIENCE) std::this_thread::yield();  // the holder may have lost its core
    }

    void release() { held.store(false, std::memory_order_release); }

private:
    static constexpr int PATIENCE = 4000;
    std::atomic<bool> held{false};
};

// For a number that one thread writes under a lock, and that others read without it.
inline int read_shared(const int *place) { return __atomic_load_n(place, __ATOMIC_RELAXED); }
inline void write_shared(int *place, int value) { __atomic_store_n(place, value, __ATOMIC_RELAXED); }
