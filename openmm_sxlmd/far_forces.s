	.file	"<string>"
	.section	.rodata.cst8,"aM",@progbits,8
	.p2align	3, 0x0
.LCPI0_0:
	.quad	0x7fffffffffffffff
.LCPI0_1:
	.quad	0x3ff20dd750429b6d
.LCPI0_2:
	.quad	0x8000000000000000
	.section	.rodata.cst4,"aM",@progbits,4
	.p2align	2, 0x0
.LCPI0_3:
	.long	0x80000000
.LCPI0_4:
	.long	0x3f800000
.LCPI0_5:
	.long	0xc0400000
.LCPI0_6:
	.long	0xbf000000
.LCPI0_7:
	.long	0xc2200000
.LCPI0_8:
	.long	0x3fb8aa3b
.LCPI0_9:
	.long	0x39222000
.LCPI0_10:
	.long	0x3aafa460
.LCPI0_11:
	.long	0x3c1d950e
.LCPI0_12:
	.long	0x3d635766
.LCPI0_13:
	.long	0x3e75fdf0
.LCPI0_14:
	.long	0x3f317218
.LCPI0_15:
	.long	0xc0000000
.LCPI0_16:
	.long	0x40000000
.LCPI0_17:
	.long	0xb93205be
.LCPI0_18:
	.long	0xba852f3b
.LCPI0_19:
	.long	0xba45913f
.LCPI0_20:
	.long	0x3be6acb8
.LCPI0_21:
	.long	0x3b73e5db
.LCPI0_22:
	.long	0xbda1c32e
.LCPI0_23:
	.long	0x3e777558
.LCPI0_24:
	.long	0xbedab811
.LCPI0_25:
	.long	0x3e82c339
.LCPI0_26:
	.long	0x40a00000
.LCPI0_27:
	.long	0x40e00000
.LCPI0_28:
	.long	0x41100000
.LCPI0_29:
	.long	0xc0800000
.LCPI0_30:
	.long	0x40800000
	.section	.ltext,"axl",@progbits
	.globl	_ZN12openmm_sxlmd6amoeba9far_pairs10far_forcesB4v168B72c8tJTIeFIjxB2IKSgI4CrvQCk0Z4yRYcWsCAgXrKFt1X1eogKfVaTWDAosUx1DSk5AUW0QQAEx23Mode_28int64_20x_202_29122Sites_28array_28float32_2c_202d_2c_20C_29_2c_20array_28float32_2c_202d_2c_20C_29_2c_20array_28float64_2c_202d_2c_20C_29_29101Space_28Cell_28array_28float64_2c_202d_2c_20C_29_20x_203_29_2c_20array_28float64_2c_201d_2c_20C_29_2979Lists_28array_28int32_2c_202d_2c_20C_29_2c_20array_28int64_2c_202d_2c_20C_29_295ArrayIfLi3E1C7mutable7alignedE5ArrayIdLi1E1C7mutable7alignedE
	.p2align	4
	.type	_ZN12openmm_sxlmd6amoeba9far_pairs10far_forcesB4v168B72c8tJTIeFIjxB2IKSgI4CrvQCk0Z4yRYcWsCAgXrKFt1X1eogKfVaTWDAosUx1DSk5AUW0QQAEx23Mode_28int64_20x_202_29122Sites_28array_28float32_2c_202d_2c_20C_29_2c_20array_28float32_2c_202d_2c_20C_29_2c_20array_28float64_2c_202d_2c_20C_29_29101Space_28Cell_28array_28float64_2c_202d_2c_20C_29_20x_203_29_2c_20array_28float64_2c_201d_2c_20C_29_2979Lists_28array_28int32_2c_202d_2c_20C_29_2c_20array_28int64_2c_202d_2c_20C_29_295ArrayIfLi3E1C7mutable7alignedE5ArrayIdLi1E1C7mutable7alignedE,@function
_ZN12openmm_sxlmd6amoeba9far_pairs10far_forcesB4v168B72c8tJTIeFIjxB2IKSgI4CrvQCk0Z4yRYcWsCAgXrKFt1X1eogKfVaTWDAosUx1DSk5AUW0QQAEx23Mode_28int64_20x_202_29122Sites_28array_28float32_2c_202d_2c_20C_29_2c_20array_28float32_2c_202d_2c_20C_29_2c_20array_28float64_2c_202d_2c_20C_29_29101Space_28Cell_28array_28float64_2c_202d_2c_20C_29_20x_203_29_2c_20array_28float64_2c_201d_2c_20C_29_2979Lists_28array_28int32_2c_202d_2c_20C_29_2c_20array_28int64_2c_202d_2c_20C_29_295ArrayIfLi3E1C7mutable7alignedE5ArrayIdLi1E1C7mutable7alignedE:
	pushq	%rbp
	pushq	%r15
	pushq	%r14
	pushq	%r13
	pushq	%r12
	pushq	%rbx
	subq	$4808, %rsp
	movq	%r8, -16(%rsp)
	movq	%rdx, %r9
	movq	%rdi, -56(%rsp)
	movq	5528(%rsp), %rcx
	movq	5456(%rsp), %r10
	movq	5320(%rsp), %rax
	movq	5192(%rsp), %rdx
	movq	5120(%rsp), %rsi
	movq	5104(%rsp), %rdi
	vmovsd	(%rdi), %xmm5
	vmovsd	(%rdi,%rsi,8), %xmm0
	vmovsd	8(%rdi,%rsi,8), %xmm6
	movq	5176(%rsp), %r8
	shlq	$4, %rsi
	vmovsd	(%rdi,%rsi), %xmm2
	vmovsd	8(%rdi,%rsi), %xmm3
	vmovsd	16(%rdi,%rsi), %xmm7
	vmovsd	(%r8), %xmm1
	vmovsd	8(%r8,%rdx,8), %xmm8
	shlq	$4, %rdx
	vmovsd	16(%r8,%rdx), %xmm9
	vmovsd	8(%rax), %xmm4
	testq	%rcx, %rcx
	je	.LBB0_1
	movq	%r10, %rax
	imulq	%r9, %rax
	movabsq	$-9223372036854775808, %rsi
	movq	%rax, %rdx
	xorq	%rsi, %rdx
	movq	%rcx, %rdi
	notq	%rdi
	orq	%rdi, %rdx
	je	.LBB0_3
	movq	%rcx, %rdx
	orq	%rax, %rdx
	shrq	$32, %rdx
	testq	%rdx, %rdx
	je	.LBB0_5
	je	.LBB0_5
	je	.LBB0_5
	cqto
	idivq	%rcx
	movq	%rax, %r8
	jmp	.LBB0_9
.LBB0_5:
	xorl	%edx, %edx
	divl	%ecx
	movl	%eax, %r8d
.LBB0_9:
	movq	%rdx, %rax
	xorq	%rcx, %rax
	sets	%al
	testq	%rdx, %rdx
	setne	%dl
	andb	%al, %dl
	movzbl	%dl, %eax
	subq	%rax, %r8
.LBB0_10:
	leaq	1(%r9), %rax
	imulq	%r10, %rax
	xorq	%rax, %rsi
	orq	%rdi, %rsi
	je	.LBB0_11
	movq	%rcx, %rdx
	orq	%rax, %rdx
	shrq	$32, %rdx
	testq	%rdx, %rdx
	je	.LBB0_13
	je	.LBB0_13
	je	.LBB0_13
	cqto
	idivq	%rcx
	jmp	.LBB0_17
.LBB0_13:
	xorl	%edx, %edx
	divl	%ecx
.LBB0_17:
	movq	%rdx, %rsi
	xorq	%rcx, %rsi
	sets	%sil
	testq	%rdx, %rdx
	setne	%dl
	andb	%sil, %dl
	movzbl	%dl, %edx
	subq	%rdx, %rax
.LBB0_18:
	movq	%r9, %rdi
	sarq	$63, %rdi
	subq	%r8, %rax
	testq	%rax, %rax
	movq	%r9, -64(%rsp)
	movq	%rdi, -72(%rsp)
	jle	.LBB0_19
	movq	5544(%rsp), %r11
	andq	%rdi, %rcx
	movabsq	$.LCPI0_0, %rdx
	imulq	5536(%rsp), %r11
	addq	%r9, %rcx
	imulq	%rcx, %r11
	vmovddup	(%rdx), %xmm10
	vandpd	%xmm0, %xmm10, %xmm11
	vandpd	%xmm2, %xmm10, %xmm12
	shlq	$2, %r11
	movq	5384(%rsp), %rsi
	andq	%rdi, %rsi
	vaddsd	%xmm11, %xmm12, %xmm11
	vandpd	%xmm3, %xmm10, %xmm10
	movq	5376(%rsp), %rcx
	addq	5520(%rsp), %r11
	movq	%r11, -88(%rsp)
	addq	%r9, %rsi
	vaddsd	%xmm10, %xmm11, %xmm10
	vmovsd	%xmm10, -24(%rsp)
	vmulsd	%xmm4, %xmm4, %xmm10
	vcvtsd2ss	%xmm9, %xmm9, %xmm9
	vbroadcastss	%xmm9, %zmm9
	vmovups	%zmm9, 3264(%rsp)
	vcvtsd2ss	%xmm8, %xmm8, %xmm8
	vbroadcastss	%xmm8, %zmm8
	vmovups	%zmm8, 1664(%rsp)
	vcvtsd2ss	%xmm5, %xmm5, %xmm5
	vbroadcastss	%xmm5, %zmm5
	vmovups	%zmm5, 3200(%rsp)
	vcvtsd2ss	%xmm6, %xmm6, %xmm5
	vbroadcastss	%xmm5, %zmm5
	vmovups	%zmm5, 3136(%rsp)
	vcvtsd2ss	%xmm7, %xmm7, %xmm5
	vbroadcastss	%xmm5, %zmm5
	vmovups	%zmm5, 3072(%rsp)
	vaddsd	%xmm10, %xmm10, %xmm5
	vmulsd	%xmm5, %xmm5, %xmm6
	vmulsd	%xmm6, %xmm5, %xmm7
	movabsq	$.LCPI0_1, %rdx
	vmulsd	(%rdx), %xmm4, %xmm8
	vmulsd	%xmm6, %xmm8, %xmm9
	vcvtsd2ss	%xmm9, %xmm9, %xmm9
	movabsq	$.LCPI0_2, %rdx
	vxorpd	(%rdx){1to2}, %xmm4, %xmm10
	vbroadcastss	%xmm9, %zmm9
	vmovups	%zmm9, 3008(%rsp)
	vmulsd	%xmm4, %xmm10, %xmm9
	vcvtsd2ss	%xmm9, %xmm9, %xmm9
	vcvtsd2ss	%xmm4, %xmm4, %xmm4
	vbroadcastss	%xmm9, %zmm9
	vmovups	%zmm9, 2944(%rsp)
	vbroadcastss	%xmm4, %zmm4
	vmovups	%zmm4, 2880(%rsp)
	vcvtsd2ss	%xmm8, %xmm8, %xmm4
	vbroadcastss	%xmm4, %zmm4
	vmovups	%zmm4, 2816(%rsp)
	vmulsd	%xmm5, %xmm8, %xmm4
	vcvtsd2ss	%xmm4, %xmm4, %xmm4
	vbroadcastss	%xmm4, %zmm4
	vmovups	%zmm4, 2752(%rsp)
	vmulsd	%xmm7, %xmm8, %xmm4
	vcvtsd2ss	%xmm4, %xmm4, %xmm4
	vbroadcastss	%xmm4, %zmm4
	vmovups	%zmm4, 2688(%rsp)
	vmulsd	%xmm6, %xmm6, %xmm4
	vmulsd	%xmm4, %xmm8, %xmm4
	vcvtsd2ss	%xmm4, %xmm4, %xmm4
	vbroadcastss	%xmm4, %zmm4
	vmovups	%zmm4, 2624(%rsp)
	vcvtsd2ss	%xmm3, %xmm3, %xmm3
	vbroadcastss	%xmm3, %zmm3
	vmovups	%zmm3, 2368(%rsp)
	vcvtsd2ss	%xmm2, %xmm2, %xmm2
	vbroadcastss	%xmm2, %zmm2
	vmovups	%zmm2, 2304(%rsp)
	vcvtsd2ss	%xmm0, %xmm0, %xmm0
	movabsq	$.LCPI0_3, %rdx
	vxorps	(%rdx){1to4}, %xmm0, %xmm0
	vbroadcastss	%xmm0, %zmm0
	vmovups	%zmm0, 2240(%rsp)
	vcvtsd2ss	%xmm1, %xmm1, %xmm0
	vbroadcastss	%xmm0, %zmm0
	vmovups	%zmm0, 1600(%rsp)
	imulq	5392(%rsp), %rsi
	leaq	60(%rcx,%rsi,4), %rcx
	movq	%rcx, -48(%rsp)
	vxorps	%xmm3, %xmm3, %xmm3
	jmp	.LBB0_21
	.p2align	4
.LBB0_30:
	vextractf64x4	$1, %zmm18, %ymm0
	vaddps	%zmm0, %zmm18, %zmm0
	vextractf128	$1, %ymm0, %xmm1
	vaddps	%xmm1, %xmm0, %xmm0
	vshufpd	$1, %xmm0, %xmm0, %xmm1
	vaddps	%xmm1, %xmm0, %xmm0
	vmovshdup	%xmm0, %xmm1
	vaddss	%xmm1, %xmm0, %xmm0
	vcvtss2sd	%xmm0, %xmm0, %xmm0
	vunpcklps	%zmm5, %zmm9, %zmm1
	vunpcklps	%zmm13, %zmm4, %zmm2
	vunpcklpd	%zmm2, %zmm1, %zmm3
	vunpckhpd	%zmm2, %zmm1, %zmm1
	vaddps	%zmm1, %zmm3, %zmm1
	vunpckhps	%zmm5, %zmm9, %zmm2
	vunpckhps	%zmm13, %zmm4, %zmm3
	vunpcklpd	%zmm3, %zmm2, %zmm4
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vaddps	%zmm2, %zmm4, %zmm2
	vaddps	%zmm2, %zmm1, %zmm1
	vextractf64x4	$1, %zmm1, %ymm2
	vaddps	%ymm2, %ymm1, %ymm1
	vextractf128	$1, %ymm1, %xmm2
	movq	-96(%rsp), %rcx
	leaq	(%rcx,%rcx,2), %rax
	shlq	$4, %rax
	movq	-88(%rsp), %rdx
	vaddps	(%rdx,%rax), %xmm2, %xmm2
	vaddps	%xmm1, %xmm2, %xmm1
	vmovups	%xmm1, (%rdx,%rax)
	leaq	1(%rcx), %r8
	vunpcklps	%zmm8, %zmm7, %zmm1
	vunpcklps	%zmm12, %zmm16, %zmm2
	vunpcklpd	%zmm2, %zmm1, %zmm3
	vunpckhpd	%zmm2, %zmm1, %zmm1
	vaddps	%zmm1, %zmm3, %zmm1
	vunpckhps	%zmm8, %zmm7, %zmm2
	vunpckhps	%zmm12, %zmm16, %zmm3
	vunpcklpd	%zmm3, %zmm2, %zmm4
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vaddps	%zmm2, %zmm4, %zmm2
	vaddps	%zmm2, %zmm1, %zmm1
	vextractf64x4	$1, %zmm1, %ymm2
	vaddps	%ymm2, %ymm1, %ymm1
	vextractf128	$1, %ymm1, %xmm2
	vaddps	16(%rdx,%rax), %xmm2, %xmm2
	vaddps	%xmm1, %xmm2, %xmm1
	vmovups	%xmm1, 16(%rdx,%rax)
	vmovupd	320(%rsp), %zmm5
	vmovupd	256(%rsp), %zmm6
	vunpcklps	%zmm6, %zmm5, %zmm1
	vmovupd	384(%rsp), %zmm4
	vunpcklps	%zmm10, %zmm4, %zmm2
	vunpcklpd	%zmm2, %zmm1, %zmm3
	vunpckhpd	%zmm2, %zmm1, %zmm1
	vaddps	%zmm1, %zmm3, %zmm1
	vunpckhps	%zmm6, %zmm5, %zmm2
	vunpckhps	%zmm10, %zmm4, %zmm3
	vunpcklpd	%zmm3, %zmm2, %zmm4
	vunpckhpd	%zmm3, %zmm2, %zmm2
	vaddps	%zmm2, %zmm4, %zmm2
	vaddps	%zmm2, %zmm1, %zmm1
	vextractf64x4	$1, %zmm1, %ymm2
	vaddps	%ymm2, %ymm1, %ymm1
	vextractf128	$1, %ymm1, %xmm2
	vaddps	32(%rdx,%rax), %xmm2, %xmm2
	vmovsd	-40(%rsp), %xmm3
	vaddsd	%xmm0, %xmm3, %xmm3
	vaddps	%xmm1, %xmm2, %xmm0
	vmovups	%xmm0, 32(%rdx,%rax)
	movq	-32(%rsp), %rax
	cmpq	$1, %rax
	leaq	-1(%rax), %rax
	movq	5456(%rsp), %r10
	jle	.LBB0_31
.LBB0_21:
	vmovsd	%xmm3, -40(%rsp)
	movq	%rax, -32(%rsp)
	movq	%r8, %rcx
	sarq	$63, %rcx
	movq	%rcx, %rdx
	andq	%r10, %rdx
	movq	%r8, -96(%rsp)
	addq	%r8, %rdx
	imulq	5464(%rsp), %rdx
	movq	5448(%rsp), %rsi
	movq	(%rsi,%rdx,8), %rax
	movq	8(%rsi,%rdx,8), %r8
	subq	%rax, %r8
	leaq	15(%r8), %rdi
	shrq	$4, %rdi
	testq	%r8, %r8
	setle	%dl
	testq	%rdi, %rdi
	sete	%sil
	orb	%dl, %sil
	vxorps	%xmm18, %xmm18, %xmm18
	vxorps	%xmm4, %xmm4, %xmm4
	vxorpd	%xmm5, %xmm5, %xmm5
	vxorps	%xmm9, %xmm9, %xmm9
	vxorps	%xmm16, %xmm16, %xmm16
	vxorps	%xmm8, %xmm8, %xmm8
	vxorpd	%xmm7, %xmm7, %xmm7
	vxorps	%xmm0, %xmm0, %xmm0
	vmovups	%zmm0, 384(%rsp)
	vmovups	%zmm0, 256(%rsp)
	vmovups	%zmm0, 320(%rsp)
	vxorpd	%xmm10, %xmm10, %xmm10
	vxorpd	%xmm12, %xmm12, %xmm12
	vxorps	%xmm13, %xmm13, %xmm13
	jne	.LBB0_30
	andq	4896(%rsp), %rcx
	addq	-96(%rsp), %rcx
	shlq	$6, %rcx
	movq	4888(%rsp), %rdx
	vbroadcastss	(%rdx,%rcx), %zmm0
	vmovups	%zmm0, 4032(%rsp)
	vbroadcastss	4(%rdx,%rcx), %zmm0
	vmovups	%zmm0, 3968(%rsp)
	vbroadcastss	8(%rdx,%rcx), %zmm0
	vmovups	%zmm0, 3904(%rsp)
	vbroadcastss	28(%rdx,%rcx), %zmm2
	vbroadcastss	32(%rdx,%rcx), %zmm3
	vbroadcastss	36(%rdx,%rcx), %zmm4
	vbroadcastss	40(%rdx,%rcx), %zmm5
	vbroadcastss	44(%rdx,%rcx), %zmm6
	vaddss	%xmm2, %xmm5, %xmm0
	vbroadcastss	16(%rdx,%rcx), %zmm1
	vmovups	%zmm1, 1856(%rsp)
	vbroadcastss	20(%rdx,%rcx), %zmm1
	vmovups	%zmm1, 1792(%rsp)
	vbroadcastss	24(%rdx,%rcx), %zmm7
	vbroadcastss	12(%rdx,%rcx), %zmm1
	vmovups	%zmm1, 3840(%rsp)
	vbroadcastss	48(%rdx,%rcx), %zmm1
	vmovups	%zmm1, 2560(%rsp)
	vbroadcastss	52(%rdx,%rcx), %zmm1
	vmovups	%zmm1, 2496(%rsp)
	vbroadcastss	56(%rdx,%rcx), %zmm1
	vmovups	%zmm1, 2432(%rsp)
	movabsq	$.LCPI0_3, %rcx
	vbroadcastss	(%rcx), %zmm1
	vbroadcastss	%xmm0, %zmm0
	vmovups	%zmm7, 1408(%rsp)
	vxorps	%zmm1, %zmm7, %zmm7
	vmovups	%zmm7, 3776(%rsp)
	vmovups	%zmm6, 1920(%rsp)
	vaddps	%zmm6, %zmm6, %zmm6
	vmovups	%zmm6, 3712(%rsp)
	vaddps	%zmm4, %zmm4, %zmm6
	vmovups	%zmm6, 3648(%rsp)
	vaddps	%zmm3, %zmm3, %zmm6
	vmovups	%zmm6, 3584(%rsp)
	vmovups	%zmm5, 1984(%rsp)
	vaddps	%zmm5, %zmm0, %zmm5
	vmovups	%zmm5, 3520(%rsp)
	vmovups	%zmm4, 2048(%rsp)
	vxorps	%zmm1, %zmm4, %zmm4
	vmovups	%zmm4, 3456(%rsp)
	vmovups	%zmm3, 2112(%rsp)
	vxorps	%zmm1, %zmm3, %zmm1
	vmovups	%zmm1, 3392(%rsp)
	vmovups	%zmm2, 2176(%rsp)
	vmovups	%zmm0, 1728(%rsp)
	vaddps	%zmm2, %zmm0, %zmm0
	vmovups	%zmm0, 3328(%rsp)
	movq	-48(%rsp), %rcx
	leaq	(%rcx,%rax,4), %rax
	incq	%rdi
	vxorps	%xmm0, %xmm0, %xmm0
	vmovups	%zmm0, 320(%rsp)
	vmovups	%zmm0, 256(%rsp)
	vmovups	%zmm0, 384(%rsp)
	vxorps	%xmm7, %xmm7, %xmm7
	vxorps	%xmm5, %xmm5, %xmm5
	vxorps	%xmm4, %xmm4, %xmm4
	jmp	.LBB0_23
	.p2align	4
.LBB0_28:
	movq	4888(%rsp), %r15
	movq	8(%rsp), %rcx
	vmovups	48(%r15,%rcx), %xmm0
	movq	16(%rsp), %rcx
	vmovups	48(%r15,%rcx), %xmm2
	movq	24(%rsp), %rcx
	vmovups	48(%r15,%rcx), %xmm6
	vmovups	48(%r15,%r10), %xmm7
	movq	(%rsp), %rcx
	vmovups	48(%r15,%rcx), %xmm13
	vmovups	48(%r15,%r14), %xmm14
	vmovups	48(%r15,%r11), %xmm3
	vmovups	%zmm16, 192(%rsp)
	movq	-8(%rsp), %rcx
	vmovups	48(%r15,%rcx), %xmm16
	vinsertf128	$1, 48(%r15,%rsi), %ymm13, %ymm13
	movq	-120(%rsp), %rcx
	vinsertf128	$1, 48(%r15,%rcx), %ymm0, %ymm0
	vinsertf128	$1, 48(%r15,%r8), %ymm14, %ymm14
	movq	-112(%rsp), %rcx
	vinsertf128	$1, 48(%r15,%rcx), %ymm2, %ymm2
	vinsertf128	$1, 48(%r15,%rdx), %ymm3, %ymm3
	movq	-104(%rsp), %rcx
	vinsertf128	$1, 48(%r15,%rcx), %ymm6, %ymm6
	vinsertf32x4	$1, 48(%r15,%rax), %ymm16, %ymm16
	movq	32(%rsp), %rax
	vinsertf128	$1, 48(%r15,%rax), %ymm7, %ymm7
	vinsertf64x4	$1, %ymm13, %zmm0, %zmm0
	vinsertf64x4	$1, %ymm14, %zmm2, %zmm2
	vinsertf64x4	$1, %ymm3, %zmm6, %zmm6
	vinsertf64x4	$1, %ymm16, %zmm7, %zmm7
	vunpcklps	%zmm2, %zmm0, %zmm13
	vunpcklps	%zmm7, %zmm6, %zmm14
	vunpcklpd	%zmm14, %zmm13, %zmm12
	vunpckhpd	%zmm14, %zmm13, %zmm14
	vunpckhps	%zmm2, %zmm0, %zmm0
	vunpckhps	%zmm7, %zmm6, %zmm2
	vunpcklpd	%zmm2, %zmm0, %zmm2
	vmovups	448(%rsp), %zmm28
	vmovups	2432(%rsp), %zmm8
	vmulps	%zmm8, %zmm25, %zmm6
	vmovups	2560(%rsp), %zmm24
	vfmadd231ps	%zmm24, %zmm1, %zmm6
	vmovaps	%zmm29, %zmm23
	vmovaps	%zmm5, %zmm20
	vmovaps	%zmm4, %zmm5
	vmovups	2496(%rsp), %zmm29
	vfmadd231ps	%zmm29, %zmm26, %zmm6
	vmulps	%zmm1, %zmm12, %zmm0
	vfmadd231ps	%zmm26, %zmm14, %zmm0
	vfmadd231ps	%zmm25, %zmm2, %zmm0
	vmulps	%zmm24, %zmm12, %zmm7
	vfmadd231ps	%zmm29, %zmm14, %zmm7
	vfmadd231ps	%zmm8, %zmm2, %zmm7
	movabsq	$.LCPI0_3, %rax
	vmovups	1024(%rsp), %zmm3
	vxorps	(%rax){1to16}, %zmm3, %zmm13
	vmulps	%zmm13, %zmm0, %zmm16
	vmulps	%zmm13, %zmm6, %zmm17
	vmulps	4096(%rsp), %zmm6, %zmm13
	vmulps	%zmm3, %zmm7, %zmm18
	vfmsub231ps	%zmm13, %zmm0, %zmm18
	vmulps	%zmm24, %zmm15, %zmm3
	vmulps	%zmm29, %zmm15, %zmm0
	vmulps	%zmm8, %zmm15, %zmm13
	vfmadd231ps	%zmm1, %zmm17, %zmm3
	vfmadd231ps	%zmm26, %zmm17, %zmm0
	vfmadd231ps	%zmm25, %zmm17, %zmm13
	vmulps	%zmm17, %zmm12, %zmm22
	vfmadd231ps	%zmm24, %zmm16, %zmm22
	vfnmsub231ps	%zmm1, %zmm18, %zmm22
	vaddps	%zmm22, %zmm28, %zmm28
	vmulps	%zmm17, %zmm14, %zmm22
	vfmadd231ps	%zmm29, %zmm16, %zmm22
	vmovaps	%zmm5, %zmm4
	vmovaps	%zmm20, %zmm5
	vmovaps	%zmm23, %zmm29
	vfnmsub231ps	%zmm26, %zmm18, %zmm22
	vmovups	512(%rsp), %zmm23
	vaddps	%zmm22, %zmm23, %zmm23
	vmulps	%zmm17, %zmm2, %zmm17
	vfmadd231ps	%zmm8, %zmm16, %zmm17
	vfnmsub231ps	%zmm18, %zmm25, %zmm17
	vaddps	%zmm17, %zmm27, %zmm27
	vmulps	%zmm15, %zmm7, %zmm7
	vfnmsub231ps	%zmm6, %zmm16, %zmm7
	vmovups	128(%rsp), %zmm18
	vaddps	%zmm7, %zmm18, %zmm18
	vmovups	320(%rsp), %zmm6
	vfmadd231ps	%zmm12, %zmm15, %zmm6
	vfmadd231ps	%zmm1, %zmm16, %zmm6
	vmovups	%zmm6, 320(%rsp)
	vmovups	256(%rsp), %zmm6
	vfmadd231ps	%zmm14, %zmm15, %zmm6
	vfmadd231ps	%zmm26, %zmm16, %zmm6
	vmovups	%zmm6, 256(%rsp)
	vmovups	384(%rsp), %zmm6
	vfmadd231ps	%zmm15, %zmm2, %zmm6
	vfmadd231ps	%zmm16, %zmm25, %zmm6
	vmovups	192(%rsp), %zmm16
	vmovups	%zmm6, 384(%rsp)
.LBB0_29:
	vmovaps	%zmm1, %zmm8
	movq	48(%rsp), %rax
	movl	-60(%rax), %r11d
	movl	-56(%rax), %r10d
	movl	-52(%rax), %edi
	movl	-48(%rax), %edx
	movl	-44(%rax), %esi
	movl	-40(%rax), %r8d
	movl	-36(%rax), %ecx
	movl	-32(%rax), %r14d
	movl	-28(%rax), %r13d
	movl	-24(%rax), %ebx
	movl	-20(%rax), %r12d
	movl	-16(%rax), %r9d
	movq	%r9, 576(%rsp)
	movl	-12(%rax), %r9d
	movq	%r9, 640(%rsp)
	movl	-8(%rax), %r9d
	movq	%r9, 704(%rsp)
	movl	-4(%rax), %r9d
	movq	%r9, 192(%rsp)
	leaq	(%r11,%r11,2), %r11
	shlq	$4, %r11
	leaq	(%r10,%r10,2), %r9
	shlq	$4, %r9
	leaq	(%rdi,%rdi,2), %rdi
	shlq	$4, %rdi
	leaq	(%rdx,%rdx,2), %rdx
	shlq	$4, %rdx
	leaq	(%rsi,%rsi,2), %rsi
	shlq	$4, %rsi
	leaq	(%r8,%r8,2), %r8
	shlq	$4, %r8
	leaq	(%rcx,%rcx,2), %r10
	shlq	$4, %r10
	leaq	(%r14,%r14,2), %r15
	shlq	$4, %r15
	leaq	(%r13,%r13,2), %rcx
	shlq	$4, %rcx
	vunpcklps	%zmm23, %zmm28, %zmm2
	vunpcklps	%zmm31, %zmm27, %zmm6
	vunpcklpd	%zmm6, %zmm2, %zmm17
	vunpckhpd	%zmm6, %zmm2, %zmm2
	vunpckhps	%zmm23, %zmm28, %zmm6
	vunpckhps	%zmm31, %zmm27, %zmm7
	vunpcklpd	%zmm7, %zmm6, %zmm14
	vunpckhpd	%zmm7, %zmm6, %zmm15
	movl	(%rax), %r13d
	movq	-88(%rsp), %rbp
	vaddps	(%rbp,%r11), %xmm17, %xmm6
	vmovups	%xmm6, (%rbp,%r11)
	movq	%r9, -112(%rsp)
	vaddps	(%rbp,%r9), %xmm2, %xmm6
	vmovups	%xmm6, (%rbp,%r9)
	movq	%rdi, -104(%rsp)
	vaddps	(%rbp,%rdi), %xmm14, %xmm6
	vmovups	%xmm6, (%rbp,%rdi)
	vaddps	(%rbp,%rdx), %xmm15, %xmm6
	vmovups	%xmm6, (%rbp,%rdx)
	movq	%rdx, %r9
	leaq	(%rbx,%rbx,2), %r14
	vextractf32x4	$1, %ymm17, %xmm6
	movq	%rsi, 1344(%rsp)
	vaddps	(%rbp,%rsi), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%rsi)
	shlq	$4, %r14
	vextractf128	$1, %ymm2, %xmm6
	vaddps	(%rbp,%r8), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%r8)
	movq	%r8, %rdi
	leaq	(%r12,%r12,2), %rbx
	vextractf128	$1, %ymm14, %xmm6
	movq	%r10, 128(%rsp)
	vaddps	(%rbp,%r10), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%r10)
	shlq	$4, %rbx
	vextractf128	$1, %ymm15, %xmm6
	movq	%r15, -120(%rsp)
	vaddps	(%rbp,%r15), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%r15)
	movq	576(%rsp), %rdx
	leaq	(%rdx,%rdx,2), %r12
	vextractf32x4	$2, %zmm17, %xmm6
	movq	%rcx, 1280(%rsp)
	vaddps	(%rbp,%rcx), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%rcx)
	shlq	$4, %r12
	vextractf32x4	$2, %zmm2, %xmm6
	vaddps	(%rbp,%r14), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%r14)
	vextractf32x4	$2, %zmm14, %xmm6
	vaddps	(%rbp,%rbx), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%rbx)
	vextractf32x4	$2, %zmm15, %xmm6
	vaddps	(%rbp,%r12), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%r12)
	movq	640(%rsp), %rcx
	leaq	(%rcx,%rcx,2), %rdx
	shlq	$4, %rdx
	vextractf32x4	$3, %zmm17, %xmm6
	vaddps	(%rbp,%rdx), %xmm6, %xmm6
	vmovups	%xmm6, (%rbp,%rdx)
	movq	704(%rsp), %rcx
	leaq	(%rcx,%rcx,2), %rcx
	shlq	$4, %rcx
	movq	192(%rsp), %rsi
	leaq	(%rsi,%rsi,2), %r15
	shlq	$4, %r15
	leaq	(%r13,%r13,2), %r13
	shlq	$4, %r13
	vextractf32x4	$3, %zmm2, %xmm2
	vextractf32x4	$3, %zmm14, %xmm6
	vextractf32x4	$3, %zmm15, %xmm7
	vaddps	(%rbp,%rcx), %xmm2, %xmm2
	vmovups	%xmm2, (%rbp,%rcx)
	vaddps	(%rbp,%r15), %xmm6, %xmm2
	vmovups	%xmm2, (%rbp,%r15)
	vaddps	(%rbp,%r13), %xmm7, %xmm2
	vmovups	%xmm2, (%rbp,%r13)
	vunpcklps	%zmm11, %zmm21, %zmm6
	vunpcklps	%zmm30, %zmm10, %zmm7
	vunpcklpd	%zmm7, %zmm6, %zmm2
	vunpckhpd	%zmm7, %zmm6, %zmm14
	vunpckhps	%zmm11, %zmm21, %zmm6
	vunpckhps	%zmm30, %zmm10, %zmm1
	vunpcklpd	%zmm1, %zmm6, %zmm7
	vunpckhpd	%zmm1, %zmm6, %zmm1
	vaddps	16(%rbp,%r11), %xmm2, %xmm6
	vmovups	%xmm6, 16(%rbp,%r11)
	movq	-112(%rsp), %r10
	vaddps	16(%rbp,%r10), %xmm14, %xmm6
	vmovups	%xmm6, 16(%rbp,%r10)
	movq	-104(%rsp), %r8
	vaddps	16(%rbp,%r8), %xmm7, %xmm6
	vmovups	%xmm6, 16(%rbp,%r8)
	vaddps	16(%rbp,%r9), %xmm1, %xmm6
	vmovups	%xmm6, 16(%rbp,%r9)
	vextractf128	$1, %ymm2, %xmm6
	movq	1344(%rsp), %rsi
	vaddps	16(%rbp,%rsi), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%rsi)
	vextractf128	$1, %ymm14, %xmm6
	movq	%rdi, 1216(%rsp)
	vaddps	16(%rbp,%rdi), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%rdi)
	vextractf128	$1, %ymm7, %xmm6
	movq	128(%rsp), %rdi
	vaddps	16(%rbp,%rdi), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%rdi)
	vextractf128	$1, %ymm1, %xmm6
	movq	-120(%rsp), %rdi
	vaddps	16(%rbp,%rdi), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%rdi)
	vextractf32x4	$2, %zmm2, %xmm6
	movq	1280(%rsp), %rdi
	vaddps	16(%rbp,%rdi), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%rdi)
	vextractf32x4	$2, %zmm14, %xmm6
	vaddps	16(%rbp,%r14), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%r14)
	vextractf32x4	$2, %zmm7, %xmm6
	vaddps	16(%rbp,%rbx), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%rbx)
	vextractf32x4	$2, %zmm1, %xmm6
	vaddps	16(%rbp,%r12), %xmm6, %xmm6
	vmovups	%xmm6, 16(%rbp,%r12)
	vextractf32x4	$3, %zmm2, %xmm2
	vextractf32x4	$3, %zmm14, %xmm6
	vextractf32x4	$3, %zmm7, %xmm7
	vaddps	16(%rbp,%rdx), %xmm2, %xmm2
	vmovups	%xmm2, 16(%rbp,%rdx)
	vaddps	16(%rbp,%rcx), %xmm6, %xmm2
	vmovups	%xmm2, 16(%rbp,%rcx)
	vaddps	16(%rbp,%r15), %xmm7, %xmm2
	vmovups	%xmm2, 16(%rbp,%r15)
	vextractf32x4	$3, %zmm1, %xmm1
	vaddps	16(%rbp,%r13), %xmm1, %xmm1
	vmovups	%xmm1, 16(%rbp,%r13)
	vunpcklps	%zmm0, %zmm3, %zmm2
	vunpcklps	%zmm19, %zmm13, %zmm6
	vunpcklpd	%zmm6, %zmm2, %zmm1
	vaddps	32(%rbp,%r11), %xmm1, %xmm7
	vmovups	%xmm7, 32(%rbp,%r11)
	vunpckhpd	%zmm6, %zmm2, %zmm2
	vaddps	32(%rbp,%r10), %xmm2, %xmm6
	vmovups	%xmm6, 32(%rbp,%r10)
	vunpckhps	%zmm0, %zmm3, %zmm0
	vunpckhps	%zmm19, %zmm13, %zmm3
	vunpcklpd	%zmm3, %zmm0, %zmm6
	vaddps	32(%rbp,%r8), %xmm6, %xmm7
	vmovups	%xmm7, 32(%rbp,%r8)
	vunpckhpd	%zmm3, %zmm0, %zmm0
	vaddps	32(%rbp,%r9), %xmm0, %xmm3
	vmovups	%xmm3, 32(%rbp,%r9)
	vextractf128	$1, %ymm1, %xmm3
	vaddps	32(%rbp,%rsi), %xmm3, %xmm3
	vmovups	%xmm3, 32(%rbp,%rsi)
	vextractf128	$1, %ymm2, %xmm3
	movq	1216(%rsp), %rsi
	vaddps	32(%rbp,%rsi), %xmm3, %xmm3
	vmovups	%xmm3, 32(%rbp,%rsi)
	vextractf128	$1, %ymm6, %xmm3
	movq	128(%rsp), %rsi
	vaddps	32(%rbp,%rsi), %xmm3, %xmm3
	vmovups	%xmm3, 32(%rbp,%rsi)
	vmovups	1536(%rsp), %zmm7
	vmovups	896(%rsp), %zmm12
	vfmadd231ps	%zmm8, %zmm12, %zmm7
	vextractf128	$1, %ymm0, %xmm3
	movq	-120(%rsp), %rsi
	vaddps	32(%rbp,%rsi), %xmm3, %xmm3
	vmovups	%xmm3, 32(%rbp,%rsi)
	vmovups	1472(%rsp), %zmm3
	vfmadd231ps	%zmm26, %zmm12, %zmm3
	vmovaps	%zmm3, %zmm8
	vextractf32x4	$2, %zmm1, %xmm3
	vaddps	32(%rbp,%rdi), %xmm3, %xmm3
	vfmadd231ps	%zmm25, %zmm12, %zmm16
	vmovups	%xmm3, 32(%rbp,%rdi)
	vextractf32x4	$2, %zmm2, %xmm3
	vaddps	32(%rbp,%r14), %xmm3, %xmm3
	vmovups	%xmm3, 32(%rbp,%r14)
	vaddps	%zmm9, %zmm4, %zmm13
	vextractf32x4	$2, %zmm6, %xmm3
	vaddps	32(%rbp,%rbx), %xmm3, %xmm3
	vmovups	%xmm3, 32(%rbp,%rbx)
	vaddps	832(%rsp), %zmm5, %zmm12
	vextractf32x4	$2, %zmm0, %xmm3
	vaddps	32(%rbp,%r12), %xmm3, %xmm3
	vaddps	768(%rsp), %zmm29, %zmm10
	vmovups	%xmm3, 32(%rbp,%r12)
	vextractf32x4	$3, %zmm1, %xmm1
	vaddps	32(%rbp,%rdx), %xmm1, %xmm1
	vmovups	4608(%rsp), %zmm9
	vsubps	%zmm28, %zmm9, %zmm9
	vmovups	%xmm1, 32(%rbp,%rdx)
	vextractf32x4	$3, %zmm2, %xmm1
	vaddps	32(%rbp,%rcx), %xmm1, %xmm1
	vmovups	4672(%rsp), %zmm5
	vsubps	%zmm23, %zmm5, %zmm5
	vmovups	%xmm1, 32(%rbp,%rcx)
	vextractf32x4	$3, %zmm6, %xmm1
	vaddps	32(%rbp,%r15), %xmm1, %xmm1
	vmovups	4736(%rsp), %zmm4
	vsubps	%zmm27, %zmm4, %zmm4
	vmovups	%xmm1, 32(%rbp,%r15)
	vextractf32x4	$3, %zmm0, %xmm0
	vaddps	32(%rbp,%r13), %xmm0, %xmm0
	vmovups	%xmm0, 32(%rbp,%r13)
	movq	-80(%rsp), %r8
	addq	$-16, %r8
	addq	$64, %rax
	movq	56(%rsp), %rdi
	decq	%rdi
	cmpq	$1, %rdi
	jbe	.LBB0_30
.LBB0_23:
	vmovups	%zmm18, 128(%rsp)
	movq	%r8, -80(%rsp)
	vmovups	%zmm13, 1216(%rsp)
	vmovupd	%zmm12, 1280(%rsp)
	vmovupd	%zmm10, 1344(%rsp)
	vmovups	%zmm9, 4608(%rsp)
	vmovups	%zmm5, 4672(%rsp)
	vmovups	%zmm4, 4736(%rsp)
	vmovups	%zmm8, 1472(%rsp)
	vmovups	%zmm7, 1536(%rsp)
	vmovups	%zmm16, 192(%rsp)
	movq	%rdi, 56(%rsp)
	movl	-60(%rax), %r14d
	movl	-56(%rax), %r11d
	movl	-52(%rax), %r10d
	movl	-48(%rax), %ebx
	movl	-44(%rax), %ecx
	movq	%rcx, -120(%rsp)
	movl	-40(%rax), %ebp
	movl	-36(%rax), %r12d
	movl	-32(%rax), %r15d
	movl	-28(%rax), %r13d
	movl	-24(%rax), %edx
	movl	-20(%rax), %r8d
	movl	-16(%rax), %ecx
	movl	-12(%rax), %esi
	movl	-8(%rax), %edi
	movl	-4(%rax), %r9d
	shlq	$6, %r14
	shlq	$6, %r11
	shlq	$6, %r10
	shlq	$6, %rbx
	movq	%rbx, 40(%rsp)
	movq	-120(%rsp), %rbx
	shlq	$6, %rbx
	shlq	$6, %rbp
	movq	%rbp, -112(%rsp)
	shlq	$6, %r12
	movq	%r12, -104(%rsp)
	shlq	$6, %r15
	movq	%r15, %rbp
	shlq	$6, %r13
	shlq	$6, %rdx
	shlq	$6, %r8
	shlq	$6, %rcx
	shlq	$6, %rsi
	shlq	$6, %rdi
	shlq	$6, %r9
	movq	%rax, 48(%rsp)
	movl	(%rax), %eax
	shlq	$6, %rax
	movq	4888(%rsp), %r15
	vmovups	(%r15,%r13), %xmm0
	vmovups	16(%r15,%r13), %xmm1
	movq	%r13, (%rsp)
	vmovups	32(%r15,%r13), %xmm7
	vinsertf128	$1, 16(%r15,%rsi), %ymm1, %ymm2
	vmovups	(%r15,%r14), %xmm1
	vmovups	16(%r15,%r14), %xmm3
	movq	%r14, 8(%rsp)
	vmovups	32(%r15,%r14), %xmm11
	movq	%rdx, %r14
	vmovsd	-24(%rsp), %xmm4
	vxorps	%xmm5, %xmm5, %xmm5
	vucomisd	%xmm5, %xmm4
	vinsertf128	$1, 16(%r15,%rbx), %ymm3, %ymm3
	movq	%rbx, %r12
	vinsertf64x4	$1, %ymm2, %zmm3, %zmm5
	vmovups	(%r15,%rdx), %xmm2
	vmovups	16(%r15,%rdx), %xmm3
	vmovups	32(%r15,%rdx), %xmm12
	vinsertf128	$1, 16(%r15,%rdi), %ymm3, %ymm6
	vmovups	(%r15,%r11), %xmm3
	vmovups	16(%r15,%r11), %xmm4
	movq	%r11, 16(%rsp)
	vmovups	32(%r15,%r11), %xmm13
	movq	%r8, %r11
	movq	-112(%rsp), %rbx
	vinsertf128	$1, 16(%r15,%rbx), %ymm4, %ymm9
	vmovups	(%r15,%r8), %xmm8
	vmovups	16(%r15,%r8), %xmm4
	vmovups	32(%r15,%r8), %xmm14
	vinsertf128	$1, 16(%r15,%r9), %ymm4, %ymm10
	vmovups	(%r15,%r10), %xmm4
	vmovups	16(%r15,%r10), %xmm15
	movq	%r10, 24(%rsp)
	vmovups	32(%r15,%r10), %xmm16
	movq	40(%rsp), %r10
	movq	-104(%rsp), %r8
	vinsertf128	$1, 16(%r15,%r8), %ymm15, %ymm15
	vinsertf64x4	$1, %ymm6, %zmm9, %zmm17
	vinsertf64x4	$1, %ymm10, %zmm15, %zmm15
	vmovups	(%r15,%rcx), %xmm9
	vmovups	16(%r15,%rcx), %xmm6
	movq	%rcx, -8(%rsp)
	vmovups	32(%r15,%rcx), %xmm18
	vinsertf128	$1, 16(%r15,%rax), %ymm6, %ymm6
	vmovups	(%r15,%r10), %xmm10
	vmovups	16(%r15,%r10), %xmm19
	vmovups	32(%r15,%r10), %xmm20
	vinsertf32x4	$1, 16(%r15,%rbp), %ymm19, %ymm19
	vinsertf64x4	$1, %ymm6, %zmm19, %zmm19
	vunpckhps	%zmm17, %zmm5, %zmm22
	vunpckhps	%zmm19, %zmm15, %zmm23
	vunpckhpd	%zmm23, %zmm22, %zmm6
	vinsertf128	$1, 32(%r15,%rsi), %ymm7, %ymm7
	vinsertf128	$1, 32(%r15,%r12), %ymm11, %ymm11
	vinsertf128	$1, 32(%r15,%rdi), %ymm12, %ymm12
	vinsertf128	$1, 32(%r15,%rbx), %ymm13, %ymm13
	vinsertf64x4	$1, %ymm7, %zmm11, %zmm7
	vinsertf64x4	$1, %ymm12, %zmm13, %zmm11
	vinsertf128	$1, 32(%r15,%r9), %ymm14, %ymm12
	movq	%r9, %rdx
	vinsertf32x4	$1, 32(%r15,%r8), %ymm16, %ymm13
	movq	%r8, %r9
	vinsertf64x4	$1, %ymm12, %zmm13, %zmm12
	vinsertf32x4	$1, 32(%r15,%rax), %ymm18, %ymm13
	vinsertf32x4	$1, 32(%r15,%rbp), %ymm20, %ymm14
	vinsertf64x4	$1, %ymm13, %zmm14, %zmm13
	vunpcklps	%zmm11, %zmm7, %zmm14
	vunpcklps	%zmm13, %zmm12, %zmm16
	vunpcklpd	%zmm16, %zmm14, %zmm25
	vunpckhpd	%zmm16, %zmm14, %zmm20
	vunpckhps	%zmm11, %zmm7, %zmm11
	vunpckhps	%zmm13, %zmm12, %zmm12
	vunpcklpd	%zmm12, %zmm11, %zmm7
	vunpckhpd	%zmm12, %zmm11, %zmm31
	vmovaps	%zmm6, %zmm13
	vmovaps	%zmm7, %zmm21
	vaddps	%zmm6, %zmm7, %zmm6
	vmovups	%zmm6, 896(%rsp)
	vunpcklps	%zmm17, %zmm5, %zmm11
	vunpcklps	%zmm19, %zmm15, %zmm12
	vunpcklpd	%zmm12, %zmm11, %zmm15
	vunpckhpd	%zmm12, %zmm11, %zmm5
	vmovups	%zmm5, 832(%rsp)
	vunpcklpd	%zmm23, %zmm22, %zmm22
	vinsertf128	$1, (%r15,%rsi), %ymm0, %ymm0
	movq	%r12, -120(%rsp)
	vinsertf128	$1, (%r15,%r12), %ymm1, %ymm1
	movq	%rdi, %r8
	vinsertf64x4	$1, %ymm0, %zmm1, %zmm11
	vinsertf128	$1, (%r15,%rdi), %ymm2, %ymm0
	vinsertf128	$1, (%r15,%rbx), %ymm3, %ymm1
	vinsertf64x4	$1, %ymm0, %zmm1, %zmm2
	vunpcklps	%zmm2, %zmm11, %zmm1
	vinsertf128	$1, (%r15,%rdx), %ymm8, %ymm0
	vinsertf128	$1, (%r15,%r9), %ymm4, %ymm3
	vinsertf64x4	$1, %ymm0, %zmm3, %zmm3
	vinsertf128	$1, (%r15,%rax), %ymm9, %ymm0
	movq	%rbp, 32(%rsp)
	vinsertf128	$1, (%r15,%rbp), %ymm10, %ymm4
	vinsertf64x4	$1, %ymm0, %zmm4, %zmm4
	vunpcklps	%zmm4, %zmm3, %zmm8
	vunpcklpd	%zmm8, %zmm1, %zmm0
	vsubps	4032(%rsp), %zmm0, %zmm0
	vunpckhpd	%zmm8, %zmm1, %zmm1
	vsubps	3968(%rsp), %zmm1, %zmm1
	vunpckhps	%zmm2, %zmm11, %zmm8
	vunpckhps	%zmm4, %zmm3, %zmm3
	vunpcklpd	%zmm3, %zmm8, %zmm2
	vsubps	3904(%rsp), %zmm2, %zmm2
	vunpckhpd	%zmm3, %zmm8, %zmm3
	vmovups	%zmm3, 1152(%rsp)
	vmulps	3264(%rsp), %zmm2, %zmm3
	vrndscaleps	$4, %zmm3, %zmm28
	ja	.LBB0_25
	vmulps	1600(%rsp), %zmm0, %zmm3
	vrndscaleps	$4, %zmm3, %zmm4
	vmulps	1664(%rsp), %zmm1, %zmm3
	vrndscaleps	$4, %zmm3, %zmm5
	jmp	.LBB0_26
	.p2align	4
.LBB0_25:
	vfnmadd231ps	2368(%rsp), %zmm28, %zmm1
	vmulps	1664(%rsp), %zmm1, %zmm3
	vrndscaleps	$4, %zmm3, %zmm5
	vfmsub231ps	2304(%rsp), %zmm28, %zmm0
	vfmsub231ps	2240(%rsp), %zmm5, %zmm0
	vmulps	1600(%rsp), %zmm0, %zmm3
	vrndscaleps	$4, %zmm3, %zmm4
.LBB0_26:
	movq	-80(%rsp), %rcx
	cmpq	$16, %rcx
	movl	$16, %r15d
	cmovlq	%rcx, %r15
	movq	$-1, %r13
	shlxq	%r15, %r13, %r15
	notl	%r15d
	kmovd	%r15d, %k1
	vfnmadd132ps	3136(%rsp), %zmm1, %zmm5
	vfnmadd132ps	3200(%rsp), %zmm0, %zmm4
	vmovups	%zmm4, 64(%rsp)
	vfnmadd132ps	3072(%rsp), %zmm2, %zmm28
	vmulps	%zmm28, %zmm28, %zmm0
	vfmadd231ps	%zmm4, %zmm4, %zmm0
	vfmadd231ps	%zmm5, %zmm5, %zmm0
	movabsq	$.LCPI0_4, %r15
	vbroadcastss	(%r15), %zmm2
	vmovaps	%zmm0, %zmm2 {%k1}
	vrsqrt14ps	%zmm2, %zmm0
	movabsq	$.LCPI0_5, %r13
	vbroadcastss	(%r13), %zmm3
	vmulps	%zmm0, %zmm2, %zmm1
	vfmadd213ps	%zmm3, %zmm0, %zmm1
	movabsq	$.LCPI0_6, %r13
	vmulps	(%r13){1to16}, %zmm0, %zmm0
	movabsq	$.LCPI0_7, %r13
	vbroadcastss	(%r13), %zmm4
	vmulps	2944(%rsp), %zmm2, %zmm9
	vmaxps	%zmm9, %zmm4, %zmm4
	movabsq	$.LCPI0_8, %r13
	vmulps	(%r13){1to16}, %zmm4, %zmm4
	vrndscaleps	$4, %zmm4, %zmm9
	vmulps	%zmm1, %zmm0, %zmm11
	vsubps	%zmm9, %zmm4, %zmm0
	movabsq	$.LCPI0_9, %r13
	vbroadcastss	(%r13), %zmm4
	movabsq	$.LCPI0_10, %r13
	vfmadd213ps	(%r13){1to16}, %zmm0, %zmm4
	movabsq	$.LCPI0_11, %r13
	vfmadd213ps	(%r13){1to16}, %zmm0, %zmm4
	movabsq	$.LCPI0_12, %r13
	vfmadd213ps	(%r13){1to16}, %zmm0, %zmm4
	movabsq	$.LCPI0_13, %r13
	vfmadd213ps	(%r13){1to16}, %zmm0, %zmm4
	movabsq	$.LCPI0_14, %r13
	vfmadd213ps	(%r13){1to16}, %zmm0, %zmm4
	vcvttps2dq	%zmm9, %zmm1
	vpslld	$23, %zmm1, %zmm1
	vpaddd	(%r15){1to16}, %zmm1, %zmm1
	vmulps	%zmm0, %zmm4, %zmm0
	vfmadd213ps	%zmm1, %zmm0, %zmm1
	vmulps	2880(%rsp), %zmm2, %zmm0
	vmulps	%zmm11, %zmm0, %zmm2
	movabsq	$.LCPI0_15, %r15
	vbroadcastss	(%r15), %zmm0
	vmovups	%zmm0, 512(%rsp)
	movabsq	$.LCPI0_16, %r15
	vbroadcastss	(%r15), %zmm4
	vmovups	%zmm4, 960(%rsp)
	vaddps	%zmm4, %zmm2, %zmm4
	vrcp14ps	%zmm4, %zmm9
	vaddps	%zmm0, %zmm2, %zmm2
	vmulps	%zmm9, %zmm2, %zmm12
	vfmsub213ps	%zmm2, %zmm12, %zmm4
	vfnmadd213ps	%zmm12, %zmm9, %zmm4
	movabsq	$.LCPI0_17, %r15
	vbroadcastss	(%r15), %zmm9
	movabsq	$.LCPI0_18, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	movabsq	$.LCPI0_19, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	movabsq	$.LCPI0_20, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	movabsq	$.LCPI0_21, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	movabsq	$.LCPI0_22, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	movabsq	$.LCPI0_23, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	vmulps	3008(%rsp), %zmm1, %zmm2
	movabsq	$.LCPI0_24, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	movabsq	$.LCPI0_25, %r15
	vfmadd213ps	(%r15){1to16}, %zmm4, %zmm9
	vmulps	%zmm11, %zmm1, %zmm4
	vmulps	%zmm9, %zmm4, %zmm0
	vmovups	%zmm0, 1088(%rsp)
	vmovups	2816(%rsp), %zmm4
	vfmadd213ps	%zmm0, %zmm1, %zmm4
	vmulps	%zmm11, %zmm11, %zmm27
	vmulps	%zmm27, %zmm4, %zmm0
	vmovups	%zmm0, 576(%rsp)
	vmulps	2752(%rsp), %zmm1, %zmm4
	vfnmadd231ps	%zmm3, %zmm0, %zmm4
	vmulps	%zmm27, %zmm4, %zmm16
	movabsq	$.LCPI0_26, %r15
	vfmadd231ps	(%r15){1to16}, %zmm16, %zmm2
	vmovups	2048(%rsp), %zmm4
	vmulps	%zmm4, %zmm28, %zmm7
	vmovups	2176(%rsp), %zmm19
	vfmadd231ps	64(%rsp), %zmm19, %zmm7
	vmovups	2112(%rsp), %zmm3
	vfmadd231ps	%zmm3, %zmm5, %zmm7
	vmovaps	%zmm5, %zmm17
	vmovups	%zmm5, 4480(%rsp)
	vmovups	1920(%rsp), %zmm5
	vmulps	%zmm5, %zmm28, %zmm0
	vfmadd231ps	64(%rsp), %zmm3, %zmm0
	vmovups	1984(%rsp), %zmm11
	vfmadd231ps	%zmm11, %zmm17, %zmm0
	vmovaps	%zmm0, %zmm8
	vmovups	1728(%rsp), %zmm24
	vmulps	%zmm24, %zmm28, %zmm10
	vfnmadd231ps	64(%rsp), %zmm4, %zmm10
	vfmsub231ps	%zmm5, %zmm17, %zmm10
	vmulps	%zmm28, %zmm20, %zmm0
	vmovups	%zmm13, 4416(%rsp)
	vfmadd231ps	64(%rsp), %zmm13, %zmm0
	vfmadd231ps	%zmm25, %zmm17, %zmm0
	vmovaps	%zmm0, %zmm4
	vmulps	%zmm28, %zmm31, %zmm0
	vfmadd231ps	64(%rsp), %zmm25, %zmm0
	vfmadd231ps	%zmm21, %zmm17, %zmm0
	vmovaps	%zmm0, %zmm30
	vmovaps	%zmm31, %zmm6
	vmovaps	%zmm25, %zmm14
	vmovups	%zmm25, 1024(%rsp)
	vmovups	896(%rsp), %zmm18
	vmulps	%zmm28, %zmm18, %zmm3
	vfnmadd231ps	64(%rsp), %zmm20, %zmm3
	vfmsub231ps	%zmm31, %zmm17, %zmm3
	vmovaps	%zmm3, %zmm25
	vmovups	%zmm31, 448(%rsp)
	vmovups	1408(%rsp), %zmm5
	vmulps	%zmm5, %zmm28, %zmm12
	vmovups	%zmm28, 4544(%rsp)
	vmovups	1856(%rsp), %zmm23
	vfmadd231ps	64(%rsp), %zmm23, %zmm12
	vmovups	1792(%rsp), %zmm0
	vfmadd231ps	%zmm0, %zmm17, %zmm12
	vmovaps	%zmm22, %zmm3
	vmulps	%zmm28, %zmm22, %zmm9
	vfmadd231ps	64(%rsp), %zmm15, %zmm9
	vmovups	832(%rsp), %zmm29
	vfmadd231ps	%zmm29, %zmm17, %zmm9
	vmulps	%zmm28, %zmm10, %zmm22
	vfmadd231ps	64(%rsp), %zmm7, %zmm22
	vfmadd231ps	%zmm17, %zmm8, %zmm22
	vmovaps	%zmm15, %zmm31
	vmulps	%zmm28, %zmm25, %zmm15
	vmovaps	%zmm25, %zmm28
	vfmadd231ps	64(%rsp), %zmm4, %zmm15
	vmovaps	%zmm4, %zmm25
	vfmadd231ps	%zmm17, %zmm30, %zmm15
	vmulps	%zmm30, %zmm0, %zmm4
	vfmadd231ps	%zmm25, %zmm23, %zmm4
	vmovups	%zmm25, 640(%rsp)
	vfmsub231ps	3776(%rsp), %zmm28, %zmm4
	vfmadd231ps	3648(%rsp), %zmm20, %zmm4
	vfmadd231ps	3584(%rsp), %zmm14, %zmm4
	vfmadd231ps	3712(%rsp), %zmm6, %zmm4
	vfmadd231ps	%zmm19, %zmm13, %zmm4
	vfmadd231ps	%zmm11, %zmm21, %zmm4
	vfmadd231ps	%zmm24, %zmm18, %zmm4
	vfmadd231ps	%zmm3, %zmm10, %zmm4
	vmovaps	%zmm7, %zmm6
	vmovups	%zmm7, 704(%rsp)
	vfmadd231ps	%zmm31, %zmm7, %zmm4
	vmovups	%zmm8, 768(%rsp)
	vfmadd231ps	%zmm29, %zmm8, %zmm4
	vmulps	%zmm12, %zmm9, %zmm26
	vmovups	1152(%rsp), %zmm11
	vfnmadd231ps	%zmm11, %zmm22, %zmm26
	vmovups	3840(%rsp), %zmm7
	vfmsub231ps	%zmm7, %zmm15, %zmm26
	vfmadd231ps	960(%rsp), %zmm4, %zmm26
	vmulps	%zmm27, %zmm2, %zmm19
	vmulps	2688(%rsp), %zmm1, %zmm2
	movabsq	$.LCPI0_27, %r15
	vfmadd231ps	(%r15){1to16}, %zmm19, %zmm2
	vmulps	%zmm10, %zmm28, %zmm4
	vfmadd231ps	%zmm6, %zmm25, %zmm4
	vfmadd231ps	%zmm8, %zmm30, %zmm4
	vmulps	%zmm9, %zmm22, %zmm24
	vfnmadd231ps	%zmm12, %zmm15, %zmm24
	movabsq	$.LCPI0_29, %r15
	vbroadcastss	(%r15), %zmm25
	vfmsub231ps	%zmm4, %zmm25, %zmm24
	vmulps	%zmm27, %zmm2, %zmm2
	vmulps	2624(%rsp), %zmm1, %zmm4
	movabsq	$.LCPI0_28, %r15
	vfmadd231ps	(%r15){1to16}, %zmm2, %zmm4
	vmulps	%zmm7, %zmm9, %zmm14
	vfmsub231ps	%zmm11, %zmm12, %zmm14
	vfmadd231ps	%zmm23, %zmm31, %zmm14
	vmovaps	%zmm31, %zmm8
	vmovups	%zmm31, 4224(%rsp)
	vfmadd231ps	%zmm0, %zmm29, %zmm14
	vmovaps	%zmm29, %zmm17
	vmovaps	%zmm0, %zmm18
	vfmadd231ps	%zmm5, %zmm3, %zmm14
	vmovaps	%zmm3, %zmm31
	vmovups	%zmm3, 4288(%rsp)
	vmulps	%zmm22, %zmm15, %zmm1
	vmulps	%zmm27, %zmm1, %zmm5
	vmulps	%zmm7, %zmm11, %zmm29
	vmovups	576(%rsp), %zmm0
	vmulps	%zmm29, %zmm0, %zmm3
	vfmadd231ps	%zmm14, %zmm16, %zmm3
	vfmadd231ps	%zmm26, %zmm19, %zmm3
	vfmadd231ps	%zmm24, %zmm2, %zmm3
	vfmadd231ps	%zmm5, %zmm4, %zmm3
	vmovups	%zmm3, 960(%rsp)
	vmovups	128(%rsp), %zmm13
	vfmadd231ps	1088(%rsp), %zmm29, %zmm13
	vmulps	%zmm7, %zmm0, %zmm29
	vfmadd231ps	%zmm12, %zmm16, %zmm29
	vmulps	%zmm7, %zmm16, %zmm5
	vfmadd231ps	%zmm12, %zmm19, %zmm5
	vfmadd231ps	%zmm22, %zmm19, %zmm29
	vfmadd231ps	%zmm22, %zmm2, %zmm5
	vmulps	%zmm9, %zmm16, %zmm3
	vfnmadd231ps	%zmm11, %zmm0, %zmm3
	vmulps	%zmm19, %zmm9, %zmm6
	vfnmadd231ps	%zmm11, %zmm16, %zmm6
	vfmsub231ps	%zmm15, %zmm19, %zmm3
	vfmsub231ps	%zmm15, %zmm2, %zmm6
	vfmadd231ps	%zmm14, %zmm0, %zmm13
	vfmadd231ps	%zmm26, %zmm16, %zmm13
	vaddps	%zmm16, %zmm16, %zmm4
	vmovaps	%zmm16, %zmm27
	vmulps	%zmm25, %zmm19, %zmm22
	vmovups	%zmm19, 4096(%rsp)
	vfmadd231ps	%zmm24, %zmm19, %zmm13
	vmovups	%zmm4, 1088(%rsp)
	vmulps	%zmm8, %zmm4, %zmm0
	vmovups	640(%rsp), %zmm25
	vfmadd231ps	%zmm25, %zmm22, %zmm0
	vfmadd231ps	%zmm1, %zmm2, %zmm13
	vmovups	%zmm13, 128(%rsp)
	vmulps	%zmm17, %zmm4, %zmm12
	vmovaps	%zmm30, %zmm17
	vmovups	%zmm30, 4160(%rsp)
	vfmadd231ps	%zmm30, %zmm22, %zmm12
	vmulps	%zmm31, %zmm4, %zmm9
	vfmadd231ps	%zmm28, %zmm22, %zmm9
	vmulps	512(%rsp), %zmm16, %zmm14
	vmulps	%zmm23, %zmm14, %zmm19
	vmovups	704(%rsp), %zmm7
	vfmadd231ps	%zmm7, %zmm22, %zmm19
	vmulps	%zmm18, %zmm14, %zmm4
	vmovups	768(%rsp), %zmm13
	vfmadd231ps	%zmm13, %zmm22, %zmm4
	vmulps	1408(%rsp), %zmm14, %zmm30
	vmovups	%zmm10, 4352(%rsp)
	vfmadd231ps	%zmm22, %zmm10, %zmm30
	vmovups	2176(%rsp), %zmm16
	vmovups	%zmm0, 1152(%rsp)
	vmulps	%zmm16, %zmm0, %zmm22
	vmovups	2112(%rsp), %zmm26
	vfmadd231ps	%zmm26, %zmm12, %zmm22
	vmovups	2048(%rsp), %zmm15
	vfmadd231ps	%zmm15, %zmm9, %zmm22
	vmulps	%zmm26, %zmm0, %zmm23
	vmovups	1984(%rsp), %zmm8
	vfmadd231ps	%zmm8, %zmm12, %zmm23
	vmovups	1920(%rsp), %zmm11
	vfmadd231ps	%zmm11, %zmm9, %zmm23
	vmulps	%zmm15, %zmm0, %zmm24
	vfmadd231ps	%zmm11, %zmm12, %zmm24
	vfmsub231ps	1728(%rsp), %zmm9, %zmm24
	vaddps	%zmm6, %zmm6, %zmm6
	vfmadd231ps	%zmm7, %zmm6, %zmm22
	vfmadd231ps	%zmm13, %zmm6, %zmm23
	vfmsub231ps	%zmm6, %zmm10, %zmm24
	vaddps	%zmm5, %zmm5, %zmm5
	vmovups	4416(%rsp), %zmm2
	vmulps	%zmm2, %zmm19, %zmm6
	vmovups	1024(%rsp), %zmm0
	vfmadd231ps	%zmm0, %zmm4, %zmm6
	vfmadd231ps	%zmm20, %zmm30, %zmm6
	vmulps	%zmm0, %zmm19, %zmm7
	vmovaps	%zmm21, %zmm1
	vfmadd231ps	%zmm21, %zmm4, %zmm7
	vmovups	448(%rsp), %zmm10
	vfmadd231ps	%zmm10, %zmm30, %zmm7
	vmulps	%zmm20, %zmm19, %zmm21
	vfmadd231ps	%zmm10, %zmm4, %zmm21
	vmovups	896(%rsp), %zmm18
	vfmsub231ps	%zmm30, %zmm18, %zmm21
	vfmadd231ps	%zmm25, %zmm5, %zmm6
	vfmadd231ps	%zmm17, %zmm5, %zmm7
	vfmsub231ps	%zmm5, %zmm28, %zmm21
	vmovaps	%zmm28, %zmm13
	vmulps	3328(%rsp), %zmm20, %zmm5
	vmovups	3392(%rsp), %zmm28
	vfnmadd231ps	%zmm28, %zmm10, %zmm5
	vfmsub231ps	%zmm11, %zmm0, %zmm5
	vaddps	%zmm2, %zmm18, %zmm31
	vfmadd231ps	%zmm31, %zmm15, %zmm5
	vaddps	%zmm1, %zmm18, %zmm31
	vmulps	%zmm31, %zmm11, %zmm31
	vfnmadd231ps	3456(%rsp), %zmm0, %zmm31
	vfmsub231ps	%zmm26, %zmm20, %zmm31
	vmulps	%zmm20, %zmm11, %zmm20
	vfmadd231ps	%zmm0, %zmm8, %zmm20
	vfmsub231ps	%zmm2, %zmm28, %zmm20
	vfmadd231ps	%zmm0, %zmm16, %zmm20
	vfmadd231ps	%zmm1, %zmm26, %zmm20
	vfmadd231ps	3520(%rsp), %zmm10, %zmm31
	vfmadd231ps	%zmm10, %zmm15, %zmm20
	vmovups	4544(%rsp), %zmm25
	movabsq	$.LCPI0_30, %r15
	vmovups	%zmm27, 1024(%rsp)
	vmulps	(%r15){1to16}, %zmm27, %zmm16
	vmovups	64(%rsp), %zmm1
	vmovups	576(%rsp), %zmm15
	vmulps	%zmm31, %zmm16, %zmm8
	vmulps	%zmm5, %zmm16, %zmm5
	vmulps	%zmm20, %zmm16, %zmm20
	vmovups	4224(%rsp), %zmm0
	vmulps	%zmm0, %zmm29, %zmm16
	vmovups	960(%rsp), %zmm2
	vfnmsub231ps	%zmm1, %zmm2, %zmm16
	vmovups	1856(%rsp), %zmm11
	vmovaps	%zmm11, %zmm31
	vfmadd213ps	%zmm22, %zmm3, %zmm31
	vaddps	%zmm16, %zmm6, %zmm16
	vaddps	%zmm16, %zmm31, %zmm10
	vmovups	%zmm10, 448(%rsp)
	vmovups	832(%rsp), %zmm28
	vmulps	%zmm28, %zmm29, %zmm16
	vmovups	4480(%rsp), %zmm17
	vfnmsub231ps	%zmm17, %zmm2, %zmm16
	vmovups	1792(%rsp), %zmm10
	vmovaps	%zmm10, %zmm31
	vfmadd213ps	%zmm23, %zmm3, %zmm31
	vaddps	%zmm16, %zmm7, %zmm16
	vaddps	%zmm16, %zmm31, %zmm16
	vmovups	%zmm16, 512(%rsp)
	vmovups	4288(%rsp), %zmm26
	vmulps	%zmm26, %zmm29, %zmm16
	vfnmsub231ps	%zmm2, %zmm25, %zmm16
	vmovups	1408(%rsp), %zmm18
	vmovaps	%zmm18, %zmm27
	vmovups	%zmm3, 896(%rsp)
	vfmadd213ps	%zmm24, %zmm3, %zmm27
	vaddps	%zmm16, %zmm21, %zmm16
	vaddps	%zmm16, %zmm27, %zmm27
	vmovaps	%zmm13, %zmm31
	vfmadd213ps	%zmm8, %zmm4, %zmm31
	vfnmsub231ps	%zmm17, %zmm21, %zmm31
	vfmadd231ps	%zmm25, %zmm7, %zmm31
	vmovups	4160(%rsp), %zmm16
	vfmadd231ps	%zmm16, %zmm30, %zmm31
	vmovups	640(%rsp), %zmm3
	vfmadd213ps	%zmm5, %zmm3, %zmm30
	vfnmsub231ps	%zmm25, %zmm6, %zmm30
	vfmadd231ps	%zmm21, %zmm1, %zmm30
	vfmadd231ps	%zmm13, %zmm19, %zmm30
	vfmadd213ps	%zmm20, %zmm16, %zmm19
	vfnmsub231ps	%zmm7, %zmm1, %zmm19
	vfmadd231ps	%zmm6, %zmm17, %zmm19
	vfmadd231ps	%zmm4, %zmm3, %zmm19
	vmovups	1536(%rsp), %zmm4
	vfmadd231ps	%zmm0, %zmm15, %zmm4
	vfmadd231ps	%zmm3, %zmm14, %zmm4
	vmovups	%zmm4, 1536(%rsp)
	vmovups	1472(%rsp), %zmm4
	vfmadd231ps	%zmm28, %zmm15, %zmm4
	vfmadd231ps	%zmm16, %zmm14, %zmm4
	vmovups	%zmm4, 1472(%rsp)
	vmovups	192(%rsp), %zmm16
	vfmadd231ps	%zmm26, %zmm15, %zmm16
	vmulps	%zmm11, %zmm15, %zmm21
	vmovups	704(%rsp), %zmm3
	vmovups	1088(%rsp), %zmm4
	vfmadd231ps	%zmm3, %zmm4, %zmm21
	vfmadd231ps	%zmm13, %zmm14, %zmm16
	vmulps	%zmm10, %zmm15, %zmm11
	vmovups	768(%rsp), %zmm7
	vfmadd231ps	%zmm7, %zmm4, %zmm11
	vmulps	%zmm18, %zmm15, %zmm10
	vmovups	4352(%rsp), %zmm2
	vfmadd231ps	%zmm4, %zmm2, %zmm10
	vfnmadd231ps	%zmm29, %zmm1, %zmm21
	vfnmadd231ps	%zmm29, %zmm17, %zmm11
	vfnmadd231ps	%zmm29, %zmm25, %zmm10
	vaddps	1216(%rsp), %zmm8, %zmm4
	vaddps	1280(%rsp), %zmm5, %zmm5
	vaddps	1344(%rsp), %zmm20, %zmm29
	vfmadd231ps	%zmm9, %zmm7, %zmm4
	vmovaps	%zmm3, %zmm0
	vmulps	%zmm3, %zmm9, %zmm3
	vfmadd231ps	%zmm12, %zmm0, %zmm29
	vmovaps	%zmm2, %zmm0
	vmulps	%zmm2, %zmm12, %zmm9
	vmovups	1152(%rsp), %zmm2
	vfmadd231ps	%zmm2, %zmm0, %zmm5
	vmulps	%zmm7, %zmm2, %zmm0
	vmovaps	%zmm17, %zmm26
	vfnmsub231ps	%zmm17, %zmm24, %zmm9
	vfmadd231ps	%zmm24, %zmm1, %zmm5
	vfmadd231ps	%zmm25, %zmm23, %zmm4
	vfnmsub231ps	%zmm23, %zmm1, %zmm0
	vmovups	%zmm0, 768(%rsp)
	vfnmsub231ps	%zmm25, %zmm22, %zmm3
	vmovups	%zmm3, 832(%rsp)
	vfmadd231ps	%zmm22, %zmm17, %zmm29
	vxorps	%xmm13, %xmm13, %xmm13
	cmpq	$2, -16(%rsp)
	je	.LBB0_28
	vmovups	128(%rsp), %zmm18
	vxorps	%xmm0, %xmm0, %xmm0
	vxorps	%xmm3, %xmm3, %xmm3
	vmovups	448(%rsp), %zmm28
	vmovups	512(%rsp), %zmm23
	jmp	.LBB0_29
.LBB0_19:
	vxorpd	%xmm3, %xmm3, %xmm3
.LBB0_31:
	movq	-72(%rsp), %rcx
	andq	5616(%rsp), %rcx
	movq	-64(%rsp), %rax
	movq	5608(%rsp), %rdx
	leaq	(%rdx,%rax,8), %rax
	vaddsd	(%rax,%rcx,8), %xmm3, %xmm0
	vmovsd	%xmm0, (%rax,%rcx,8)
	movq	-56(%rsp), %rax
	movq	$0, (%rax)
	xorl	%eax, %eax
	addq	$4808, %rsp
	popq	%rbx
	popq	%r12
	popq	%r13
	popq	%r14
	popq	%r15
	popq	%rbp
	vzeroupper
	retq
.LBB0_1:
	xorl	%r8d, %r8d
	xorl	%eax, %eax
	jmp	.LBB0_18
.LBB0_3:
	xorl	%r8d, %r8d
	jmp	.LBB0_10
.LBB0_11:
	xorl	%eax, %eax
	jmp	.LBB0_18
