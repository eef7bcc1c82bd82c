// An array of plain values as Python bytes and back, for checkpoints.
#pragma once

#include <Python.h>

#include <vector>

#include "buffer.hpp"

template <class Array>
PyObject *packed(Array &items) {
    const char *start = reinterpret_cast<const char *>(items.data());
    return PyBytes_FromStringAndSize(start, items.size() * sizeof(*items.data()));
}

// Pickled as bytes, but without a copy. It is valid only until the array changes.
template <class Array>
PyObject *viewed(Array &items) {
    if (!items.size()) return packed(items);
    char *start = reinterpret_cast<char *>(items.data());
    PyObject *view = PyMemoryView_FromMemory(start, items.size() * sizeof(*items.data()), PyBUF_READ);
    PyObject *buffer = view ? PyPickleBuffer_FromObject(view) : nullptr;
    Py_XDECREF(view);
    return buffer;
}

template <class T>
void refill(std::vector<T> &items, const T *first, size_t count) {
    items.assign(first, first + count);
}

template <class T>
void refill(Buffer<T> &items, const T *first, size_t count) {
    items.truncate(0);
    items.append(first, count);
}

template <class Array>
void unpack(Array &items, PyObject *bytes) {
    const auto first = reinterpret_cast<decltype(items.data())>(PyBytes_AS_STRING(bytes));
    refill(items, first, PyBytes_GET_SIZE(bytes) / sizeof(*first));
}
