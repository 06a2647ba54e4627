//! The part of SWI-Prolog's foreign interface that the pack uses, behind safe types.

use std::ffi::{CStr, CString, c_char, c_int, c_uint, c_void};

use dioph::{Int, Vectors};

use crate::store::Store;

const CVT_INTEGER: c_uint = 0x8;
const PL_VARIABLE: c_int = 1;
const PL_ATOM: c_int = 2;
const PL_INTEGER: c_int = 3;
const PL_FA_VARARGS: c_int = 0x8;
const PL_BLOB_MAGIC: usize = 0x7529_3a01;
const PL_BLOB_UNIQUE_NOCOPY: usize = 0x1 | 0x4;

/// A term reference. One exists only during a call from Prolog, which is what makes its methods safe.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Term(usize, std::marker::PhantomData<*const ()>);

/// A foreign predicate: its first argument, its arity and a context.
pub type Predicate = extern "C" fn(Term, c_int, *mut c_void) -> usize;

/// `PL_blob_t`, with room for the fields that Prolog keeps to itself.
#[repr(C)]
pub struct BlobType {
    magic: usize,
    flags: usize,
    name: *const c_char,
    release: unsafe extern "C" fn(usize) -> c_int,
    rest: [usize; 32],
}

// Truth is an `int` in older versions and a `bool` in newer ones; the low byte serves for both.
unsafe extern "C" {
    fn PL_new_term_ref() -> Term;
    fn PL_copy_term_ref(term: Term) -> Term;
    fn PL_reset_term_refs(from: Term);
    fn PL_new_atom(name: *const c_char) -> usize;
    fn PL_new_functor_sz(name: usize, arity: usize) -> usize;
    fn PL_functor_name(functor: usize) -> usize;
    fn PL_term_type(term: Term) -> c_int;
    fn PL_is_acyclic(term: Term) -> u8;
    fn PL_get_functor(term: Term, functor: *mut usize) -> u8;
    fn PL_get_arg_sz(place: usize, term: Term, argument: Term) -> u8;
    fn PL_get_attr(term: Term, attributes: Term) -> u8;
    fn PL_get_list(list: Term, head: Term, tail: Term) -> u8;
    fn PL_get_nil(list: Term) -> u8;
    fn PL_get_int64(term: Term, value: *mut i64) -> u8;
    fn PL_get_nchars(term: Term, length: *mut usize, text: *mut *const c_char, flags: c_uint) -> u8;
    fn PL_get_blob(term: Term, data: *mut *mut c_void, length: *mut usize, kind: *mut *mut BlobType) -> u8;
    fn PL_blob_data(atom: usize, length: *mut usize, kind: *mut *mut BlobType) -> *mut c_void;
    fn PL_chars_to_term(text: *const c_char, term: Term) -> u8;
    fn PL_unify(a: Term, b: Term) -> u8;
    fn PL_unify_int64(term: Term, value: i64) -> u8;
    fn PL_unify_list(list: Term, head: Term, tail: Term) -> u8;
    fn PL_unify_nil(term: Term) -> u8;
    fn PL_unify_blob(term: Term, data: *mut c_void, length: usize, kind: *mut BlobType) -> u8;
    fn PL_unify_atom_nchars(term: Term, length: usize, text: *const u8) -> u8;
    fn PL_current_prolog_flag(name: usize, kind: c_int, value: *mut usize) -> u8;
    fn PL_put_int64(term: Term, value: i64) -> u8;
    fn PL_put_nil(term: Term) -> u8;
    fn PL_cons_list(list: Term, head: Term, tail: Term) -> u8;
    fn PL_raise_exception(term: Term) -> u8;
    fn PL_handle_signals() -> c_int;
    fn PL_register_foreign_in_module(
        module: *const c_char,
        name: *const c_char,
        arity: c_int,
        function: Predicate,
        flags: c_int,
        ...
    ) -> u8;
}

/// What a blob owns. Prolog's atom collector drops it, on any thread.
pub type Owned = std::sync::Mutex<Store>;

static mut STORE: BlobType = BlobType {
    magic: PL_BLOB_MAGIC,
    flags: PL_BLOB_UNIQUE_NOCOPY,
    name: c"dioph_store".as_ptr(),
    release,
    rest: [0; 32],
};

unsafe extern "C" fn release(atom: usize) -> c_int {
    // SAFETY: Prolog calls this once, for an unreferenced blob whose data `unify_store` boxed.
    drop(unsafe { Box::from_raw(PL_blob_data(atom, std::ptr::null_mut(), std::ptr::null_mut()).cast::<Owned>()) });
    1
}

/// A name with an arity, which is 0 for an atom.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Functor(usize);

pub enum Shape {
    Variable,
    Integer(Int),
    Callable(Functor),
    Other,
}

impl Functor {
    pub fn new(name: &CStr, arity: usize) -> Functor {
        // SAFETY: the name is an atom.
        Functor(unsafe { PL_new_functor_sz(atom(name), arity) })
    }

    pub fn with_arity(self, arity: usize) -> Functor {
        // SAFETY: this is a functor, which Prolog never frees.
        Functor(unsafe { PL_new_functor_sz(PL_functor_name(self.0), arity) })
    }
}

/// What a predicate gives back.
pub enum Reply {
    Int(Int),
    Atom(&'static str),
    List(Vec<Reply>),
    /// Lists, each after so many zeros. They are unpacked straight onto Prolog's stack, whose overflow is an exception.
    Vectors(usize, Vectors),
    Store(Box<Store>),
}

impl Reply {
    fn word(&self) -> Option<i64> {
        if let Reply::Int(value) = self { i64::try_from(value).ok() } else { None }
    }
}

impl Term {
    /// The argument this many places further on.
    ///
    /// # Safety
    ///
    /// The predicate must have that argument.
    pub unsafe fn offset(self, places: usize) -> Term {
        Term(self.0 + places, self.1)
    }

    /// Runs `body` with two new references, a copy of this one and a variable. `None` if the stack is full.
    fn with_references<R>(self, body: impl FnOnce(Term, Term) -> Option<R>) -> Option<R> {
        // SAFETY: `self` is valid, so Prolog is running on this thread.
        let (copy, fresh) = unsafe { (PL_copy_term_ref(self), PL_new_term_ref()) };
        if copy.0 == 0 || fresh.0 == 0 {
            return None;
        }
        let result = body(copy, fresh)?;
        // SAFETY: the bodies in this file keep neither reference, and no exception refers to them.
        unsafe { PL_reset_term_refs(copy) };
        Some(result)
    }

    /// The value, if this is an integer.
    pub fn int(self) -> Option<Int> {
        let (mut small, mut length, mut text) = (0, 0, std::ptr::null());
        // SAFETY: the pointers are to locals, and the text is read before the next call discards it.
        unsafe {
            if PL_get_int64(self, &mut small) != 0 {
                return Some(small.into());
            }
            (PL_get_nchars(self, &mut length, &mut text, CVT_INTEGER) != 0)
                .then(|| CStr::from_ptr(text).to_str().ok()?.parse().ok())?
        }
    }

    pub fn shape(self) -> Shape {
        // SAFETY: `self` is a valid reference.
        match unsafe { PL_term_type(self) } {
            PL_VARIABLE => Shape::Variable,
            PL_INTEGER => self.int().map_or(Shape::Other, Shape::Integer),
            _ => self.functor().map_or(Shape::Other, Shape::Callable),
        }
    }

    pub fn functor(self) -> Option<Functor> {
        let mut functor = 0;
        // SAFETY: `self` is a valid reference, and the pointer is to a local.
        (unsafe { PL_get_functor(self, &mut functor) } != 0).then_some(Functor(functor))
    }

    pub fn is_acyclic(self) -> bool {
        // SAFETY: `self` is a valid reference.
        unsafe { PL_is_acyclic(self) != 0 }
    }

    /// A new reference to an argument, counted from 1. It lasts until the predicate returns.
    pub fn arg(self, place: usize) -> Option<Term> {
        // SAFETY: `self` is valid, and so is the new reference unless it is 0.
        unsafe { Some(PL_new_term_ref()).filter(|&new| new.0 != 0 && PL_get_arg_sz(place, self, new) != 0) }
    }

    /// The first argument of a variable's attribute of this name, which must be an integer.
    pub fn attribute(self, name: Functor) -> Option<Int> {
        // SAFETY: all references are valid. The attributes are a chain of att(Name, Value, Rest).
        self.with_references(|chain, part| unsafe {
            let mut is_there = PL_get_attr(self, chain) != 0;
            while is_there && PL_get_arg_sz(1, chain, part) != 0 {
                if part.functor() == Some(name) {
                    return (PL_get_arg_sz(2, chain, part) != 0 && PL_get_arg_sz(1, part, part) != 0)
                        .then(|| part.int())?;
                }
                is_there = PL_get_arg_sz(3, chain, chain) != 0;
            }
            None
        })
    }

    /// What `read` makes of each member of a list. It may keep no reference.
    pub fn map<T>(self, mut read: impl FnMut(Term) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        self.for_each(|item| read(item).map(|item| items.push(item))).map(|()| items)
    }

    /// Calls `visit` on each member of a list, until it returns `None`.
    fn for_each(self, mut visit: impl FnMut(Term) -> Option<()>) -> Option<()> {
        self.with_references(|tail, head| {
            // SAFETY: all three are valid references.
            while unsafe { PL_get_list(tail, head, tail) } != 0 {
                visit(head)?;
            }
            // SAFETY: as above.
            (unsafe { PL_get_nil(tail) } != 0).then_some(())
        })
    }

    pub fn unify(self, reply: Reply) -> bool {
        match reply {
            Reply::Int(value) => match i64::try_from(&value) {
                // SAFETY: `self` is a valid reference.
                Ok(small) => unsafe { PL_unify_int64(self, small) != 0 },
                Err(_) => crate::gmp::unify(self, &value).unwrap_or_else(|| {
                    // SAFETY: both are valid references.
                    self.with_parsed(&value.to_string(), |big| unsafe { PL_unify(self, big) != 0 })
                }),
            },
            // SAFETY: `self` is a valid reference, and Prolog copies the text.
            Reply::Atom(name) => unsafe { PL_unify_atom_nchars(self, name.len(), name.as_ptr()) != 0 },
            Reply::List(items) if items.iter().all(|item| item.word().is_some()) => {
                self.unify_words(items.iter().filter_map(Reply::word))
            }
            Reply::List(items) => self.unify_list(items.into_iter()),
            Reply::Vectors(zeros, vectors) => {
                let padded = |row: Vec<Int>| std::iter::repeat_n(Int::ZERO, zeros).chain(row).map(Reply::Int).collect();
                self.unify_list(vectors.iter().map(|row| Reply::List(padded(row))))
            }
            Reply::Store(store) => self.unify_store((*store).into()),
        }
    }

    /// Building a list from its end takes half the time of unifying it cell by cell.
    fn unify_words(self, words: impl DoubleEndedIterator<Item = i64>) -> bool {
        // SAFETY: all are valid references, and `list` is a copy.
        self.with_references(|list, head| unsafe {
            let prepend = |word| PL_put_int64(head, word) != 0 && PL_cons_list(list, head, list) != 0;
            (PL_put_nil(list) != 0 && words.rev().all(prepend) && PL_unify(self, list) != 0).then_some(())
        })
        .is_some()
    }

    fn unify_list(self, mut items: impl Iterator<Item = Reply>) -> bool {
        // SAFETY: all are valid references.
        let link = |tail, head| unsafe { PL_unify_list(tail, head, tail) != 0 };
        // SAFETY: as above.
        let close = |tail| unsafe { PL_unify_nil(tail) != 0 };
        let fill =
            |tail, head: Term| (items.all(|item| link(tail, head) && head.unify(item)) && close(tail)).then_some(());
        self.with_references(fill).is_some()
    }

    fn with_parsed(self, text: &str, body: impl FnOnce(Term) -> bool) -> bool {
        let Ok(text) = CString::new(text) else { return false };
        // SAFETY: the text ends in a zero, and `term` is a valid reference.
        let parse = |term| unsafe { PL_chars_to_term(text.as_ptr(), term) != 0 };
        self.with_references(|_, term| (parse(term) && body(term)).then_some(())).is_some()
    }

    /// Makes the term that `text` spells the pending exception. The predicate must then fail.
    pub fn raise(self, text: &str) {
        // SAFETY: `exception` is a valid reference, and stays one since the call reports failure.
        self.with_parsed(text, |exception| unsafe { PL_raise_exception(exception) != 0 });
    }

    fn unify_store(self, store: Owned) -> bool {
        // SAFETY: the blob takes over the box, and only Prolog touches `STORE` after this.
        unsafe { PL_unify_blob(self, Box::into_raw(Box::new(store)).cast(), size_of::<Owned>(), &raw mut STORE) != 0 }
    }

    pub fn store(&self) -> Option<&Owned> {
        let (mut data, mut kind) = (std::ptr::null_mut(), std::ptr::null_mut());
        // SAFETY: a blob of our type holds a box, which lives while this reference keeps the blob alive.
        unsafe {
            (PL_get_blob(*self, &mut data, std::ptr::null_mut(), &mut kind) != 0 && kind == &raw mut STORE)
                .then(|| &*data.cast::<Owned>())
        }
    }
}

/// An atom that is never freed.
pub fn atom(name: &CStr) -> usize {
    // SAFETY: the name ends in a zero, and Prolog copies it.
    unsafe { PL_new_atom(name.as_ptr()) }
}

/// The atom that a Prolog flag has on this thread.
pub fn flag(name: usize) -> Option<usize> {
    let mut value = 0;
    // SAFETY: `name` is an atom, and the pointer is to a local of an atom's size.
    (unsafe { PL_current_prolog_flag(name, PL_ATOM, &mut value) } != 0).then_some(value)
}

/// Lets Prolog act on Ctrl-C, time limits and thread signals. Returns whether that raised an exception.
pub fn interrupted() -> bool {
    // SAFETY: it takes no arguments, and does nothing on a thread without a Prolog engine.
    unsafe { PL_handle_signals() < 0 }
}

/// Defines a predicate in the module `dioph_store`.
pub fn register(name: &'static CStr, arity: usize, predicate: Predicate) {
    // SAFETY: both names are static, and `Predicate` is the signature that `PL_FA_VARARGS` stands for.
    unsafe {
        PL_register_foreign_in_module(c"dioph_store".as_ptr(), name.as_ptr(), arity as c_int, predicate, PL_FA_VARARGS)
    };
}
