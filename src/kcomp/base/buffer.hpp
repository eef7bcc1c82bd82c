// A growable array of plain values, for the few arrays that reach gigabytes.
//
// std::vector copies when it grows, which briefly doubles resident memory. realloc moves pages.
#pragma once

#include <cassert>
#include <cstdlib>
#include <cstring>
#include <new>
#include <utility>

template <class T>
class Buffer {
public:
    Buffer() = default;
    Buffer(const Buffer &) = delete;
    Buffer &operator=(const Buffer &) = delete;
    ~Buffer() { std::free(items); }

    T &operator[](size_t i) { return assert(i < used), items[i]; }
    T &back() { return assert(used), items[used - 1]; }
    T *data() { return items; }
    size_t size() const { return used; }

    void push_back(const T &item) { *extend(1) = item; }

    void append(const T *first, size_t count) {
        if (count) std::memcpy(extend(count), first, count * sizeof(T));
    }

    // Adds `count` items, uninitialised, and returns the first.
    T *extend(size_t count) {
        if (used + count > room) reallocate(used + count + used / 4 + 16);
        used += count;
        return items + used - count;
    }

    void truncate(size_t count) { assert(count <= used), used = count; }
    void shrink_to_fit() { reallocate(used + 1); }

    void swap(Buffer &other) {
        std::swap(items, other.items);
        std::swap(used, other.used);
        std::swap(room, other.room);
    }

private:
    void reallocate(size_t count) {
        void *moved = std::realloc(items, count * sizeof(T));
        if (!moved) throw std::bad_alloc();
        items = static_cast<T *>(moved);
        room = count;
    }

    T *items = nullptr;
    size_t used = 0, room = 0;
};
