/* setup.py puts this between mypyc's run-time library and the code that mypyc writes.
 *
 * Nothing here changes a result. Each call that the loop makes most takes its usual case inline, and
 * leaves every other case to the function that it stands for. Only GCC and Clang read it. */

#ifdef __clang__
#define RARE __attribute__((cold, optnone, noinline))
#else
#define RARE __attribute__((cold, optimize("O0")))
#endif
#define INLINE static inline __attribute__((always_inline))

/* A path that calls a cold function is moved out of the way, and is not worked on. */
static __attribute__((cold, noinline)) void rarely(void) { __asm__(""); }
#define CPy_AddTraceback(...) (rarely(), CPy_AddTraceback(__VA_ARGS__))
#define CPy_AttributeError(...) (rarely(), CPy_AttributeError(__VA_ARGS__))
#define CPy_TypeError(...) (rarely(), CPy_TypeError(__VA_ARGS__))
#define CPy_TypeErrorTraceback(...) (rarely(), CPy_TypeErrorTraceback(__VA_ARGS__))

/* It only reads, so what its caller has loaded is still good after it. */
static __attribute__((cold, noinline, pure)) PyObject *raised(void) { return PyErr_Occurred(); }
#define PyErr_Occurred raised

INLINE double as_double(PyObject *number) {
    return likely(PyFloat_CheckExact(number)) ? PyFloat_AS_DOUBLE(number) : PyFloat_AsDouble(number);
}
#define PyFloat_AsDouble as_double

INLINE int is_true(PyObject *value) {
    return likely(PyBytes_CheckExact(value)) ? Py_SIZE(value) != 0 : PyObject_IsTrue(value);
}
#define PyObject_IsTrue is_true

INLINE CPyTagged from_float(double x) {
    return likely(fabs(x) < 1e9) ? (CPyTagged)(Py_ssize_t)x << 1 : CPyTagged_FromFloat(x);
}
#define CPyTagged_FromFloat from_float
#define CPyFloat_Floor(x) from_float(floor(x))
#define CPyFloat_Round(x) from_float(rint(x))

INLINE CPyTagged multiply(CPyTagged a, CPyTagged b) {
    Py_ssize_t product;
    bool are_short = CPyTagged_CheckShort(a | b);
    if (likely(are_short && !__builtin_mul_overflow((Py_ssize_t)a, (Py_ssize_t)b >> 1, &product)))
        return product;
    return CPyTagged_Multiply_(a, b);
}
#define CPyTagged_Multiply multiply

#ifndef Py_GIL_DISABLED
INLINE bool is_inside(PyObject *list, CPyTagged index) {
    return likely(CPyTagged_CheckShort(index) && index >> 1 < (size_t)PyList_GET_SIZE(list));
}

INLINE PyObject *borrow_item(PyObject *list, CPyTagged index) {
    if (is_inside(list, index)) return ((PyListObject *)list)->ob_item[index >> 1];
    return rarely(), CPyList_GetItemBorrow(list, index);
}
#define CPyList_GetItemBorrow borrow_item
#define CPyList_GetItemShortBorrow borrow_item

INLINE PyObject *get_item(PyObject *list, CPyTagged index) {
    if (is_inside(list, index)) return Py_NewRef(((PyListObject *)list)->ob_item[index >> 1]);
    return CPyList_GetItem(list, index);
}
#define CPyList_GetItem get_item
#define CPyList_GetItemShort get_item
#endif
