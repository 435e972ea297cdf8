;; A part of a term that fits a binding form. `path` says which repetition of each ellipsis holds it.
(struct piece (name value path role))

;; The term with a piece for each part, or #f if it does not fit.
(define (fit-form shape roles t path)
  (define role (assq shape roles))
  (cond [role (and (or (variable? t) (not (equal? (cdr role) '(#:binder)))) (piece shape t path (cdr role)))]
        [(not (list? shape)) (and (equal? shape t) (piece shape t path '(#:label)))]
        [(or (not (list? t)) (collection? t)) #f]
        [else
         (let fit-items ([shapes shape] [items t] [taken 0])
           (define (fit-first path later taken)
             (define head (and (pair? items) (fit-form (car shapes) roles (car items) path)))
             (define tail (and head (fit-items later (cdr items) taken)))
             (and tail (cons head tail)))
           (cond [(null? shapes) (and (null? items) '())]
                 [(and (pair? (cdr shapes)) (eq? (cadr shapes) '...))
                  (or (fit-items (cddr shapes) items 0) (fit-first (append path (list taken)) shapes (+ taken 1)))]
                 [else (fit-first path (cdr shapes) 0)]))]))

;; The binders whose scope holds a piece, later ones shadowing earlier ones.
(define (binders-over part binders)
  (for*/list ([wanted (cdr (piece-role part))] [binder (if (memq '#:reversed wanted) (reverse binders) binders)]
              #:when (eq? (piece-name binder) (car wanted))
              #:when (list-prefix? (drop-right (piece-path binder) (length (remq '#:reversed (cdr wanted)))) (piece-path part)))
    binder))

;; Rebuilds a term. A variable becomes what `bound` maps it to, or else (free variable). A binder becomes
;; (rename name position scope bound), where (scope) lists the variables from outside the form that it could capture.
(define (map-variables t bound free rename)
  (define (walk t bound)
    (cond [(variable? t) (hash-ref bound t (λ () (free t)))]
          [(not (pair? t)) t]
          [(for/or ([form binding-forms]) (and (eq? (caar form) (car t)) (fit-form (car form) (cdr form) t '())))
           => (λ (pieces) (walk-form pieces bound))]
          [else (define items (for/list ([item (in-list t)]) (walk item bound)))
                (case (car t) [(#:set) (make-set (cdr items))] [(#:map) (make-map (cdr items))] [else items])]))
  (define (walk-form pieces bound)
    (define (having role) (filter (λ (part) (eq? (car (piece-role part)) role)) (flatten pieces)))
    (define binders (having '#:binder))
    (define ((scope binder))
      (for*/list ([part (having '#:under)] [over (in-value (binders-over part binders))] #:when (memq binder over)
                  [variable (remq* (map piece-value over) (free-in (piece-value part)))])
        variable))
    (define names
      (for/hasheq ([binder binders] [position (in-naturals)])
        (values binder (rename (piece-value binder) position (scope binder) bound))))
    (let rebuild ([part pieces])
      (if (list? part)
          (map rebuild part)
          (case (car (piece-role part))
            [(#:label) (piece-value part)]
            [(#:binder) (hash-ref names part)]
            [else (walk (piece-value part)
                        (for/fold ([inner (hash-update bound '#:depth add1 0)]) ([binder (binders-over part binders)])
                          (hash-set inner (piece-value binder) (hash-ref names binder))))]))))
  (walk t bound))

(define (free-in t)
  (define found (mutable-seteq))
  (map-variables t (hasheq) (λ (variable) (set-add! found variable) variable) (λ (binder . _) binder))
  (set->list found))

(define (free-variables t)
  (make-set (free-in t)))

;; The one term that stands for all those equal to this one up to bound names.
(define (canonical t)
  (map-variables t (hasheq) values (λ (binder position scope bound) (vector (hash-ref bound '#:depth 0) position))))

(define (same? a b)
  (or (equal? a b) (and (pair? a) (pair? b) (equal? (canonical a) (canonical b)))))

;; Simultaneous substitution. It renames only the binders that would capture.
(define (subst body . pairs)
  (define replacements (for/hasheq ([pair pairs]) (values (car pair) (cadr pair))))
  (define incoming (for/hasheq ([(variable value) replacements]) (values variable (free-in value))))
  (define dangers (append* (hash-values incoming)))
  (define supply (delay (name-supply (cons body pairs))))
  (define (rename binder position scope bound)
    (define (captures? variable)
      (and (not (hash-has-key? bound variable)) (memq binder (hash-ref incoming variable '()))))
    (if (and (memq binder dangers) (ormap captures? (scope))) (fresh-like binder (force supply)) binder))
  (map-variables body (hasheq) (λ (variable) (hash-ref replacements variable variable)) rename))

(define (rename-apart t)
  (define taken (list->mutable-seteq (free-in t)))
  (define supply (name-supply t))
  (define (rename binder . _)
    (cond [(set-member? taken binder) (rename (fresh-like binder supply))]
          [else (set-add! taken binder) binder]))
  (map-variables t (hasheq) values rename))
